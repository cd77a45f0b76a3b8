import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", "**/node_modules/"] },
  js.configs.recommended,
  { rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" } },
  { files: ["console/**"], languageOptions: { globals: globals.browser } },
  { ignores: ["console/**"], languageOptions: { globals: globals.node } },
  // These tests also hand functions to the page.
  { files: ["tests/console/**"], languageOptions: { globals: globals.browser } },
];
