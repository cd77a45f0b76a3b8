// Splits code into coloured tokens. Every rule, once begun, matches without going back: a string
// or comment that is never closed runs to its line's or the text's end. So the time is linear.

/** @typedef {[kind: string, text: string]} Token The kind is empty for plain text. */
/** @typedef {{ pattern: RegExp, kinds: string[], keywords: Set<string>, ignoresCase: boolean }} Grammar */
/** @typedef {[kind: string, pattern: RegExp]} Rule */

/** @satisfies {Record<string, Rule>} */
const RULES = {
  slashes: ["comment", /\/\/.*/],
  block: ["comment", /\/\*[^]*?(?:\*\/|$)/],
  hash: ["comment", /(?<!\S)#.*/],
  dashes: ["comment", /--.*/],
  triple: ["string", /"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)/],
  double: ["string", /"(?:[^"\\\n]|\\[^])*"?/],
  single: ["string", /'(?:[^'\\\n]|\\[^])*'?/],
  // In Rust a lone quote begins a lifetime, and in YAML it may be an apostrophe.
  character: ["string", /'(?:[^'\\\n]|\\.{1,9}?)'/],
  spaced: ["string", /(?<!\w)'[^'\n]*'?/],
  backtick: ["string", /`(?:[^`\\]|\\[^])*`?/],
  variable: ["name", /\$\{?\w+\}?/],
  key: ["name", /(?<![^\s{,;])(?:"[^"\n]{0,80}"|[\w.-]{1,80})(?=:[\s"[{\d]| ?=)/],
  number: ["number", /\d[\w.]*/],
  word: ["word", /[A-Za-z_]\w*/],
};

const CONSTANTS = new Set("true false null nil undefined True False None NULL".split(" "));
const COMMON = "if else for while do return break continue switch case default try catch finally";
const C_LIKE = `${COMMON} class struct enum union interface extends implements new delete this throw
  throws static const final public private protected void int long short char float double bool
  boolean unsigned sizeof typedef namespace using template virtual override import package include
  define var val let fun func when guard async await auto`;

/**
 * @param {Rule[]} rules
 * @param {string} [keywords]
 * @param {boolean} [ignoresCase]
 * @returns {Grammar}
 */
function grammar(rules, keywords = "", ignoresCase = false) {
  const all = [...rules, RULES.number, RULES.word];
  return {
    pattern: new RegExp(all.map(([, { source }]) => `(${source})`).join("|"), "g"),
    kinds: all.map(([kind]) => kind),
    keywords: new Set(keywords.split(/\s+/)),
    ignoresCase,
  };
}

const { slashes, block, hash, dashes, triple, double, single, character, spaced } = RULES;
const { backtick, variable, key } = RULES;

/** @type {[names: string, grammar: Grammar][]} */
const LANGUAGES = [
  [
    "js javascript jsx mjs ts typescript tsx",
    grammar(
      [slashes, block, double, single, backtick],
      `${COMMON} const let var function class extends new this throw import export from as async
      await yield of in typeof instanceof delete void static interface type enum implements`,
    ),
  ],
  [
    "rust rs",
    grammar(
      [slashes, block, double, character],
      `if else for while loop match return break continue fn let mut const static struct enum trait
      impl type pub use mod crate self Self super as in ref move where async await dyn unsafe`,
    ),
  ],
  [
    "go golang",
    grammar(
      [slashes, block, double, character, backtick],
      `${COMMON} func var const type struct interface map chan go defer select range package import`,
    ),
  ],
  [
    "c h cpp c++ cc cs csharp java kotlin kt swift scala dart zig proto",
    grammar([slashes, block, double, character], C_LIKE),
  ],
  [
    "php",
    grammar([slashes, block, double, single, variable], `${C_LIKE} function echo foreach as`),
  ],
  [
    "python py python3",
    grammar(
      [hash, triple, double, single],
      `if elif else for while return break continue try except finally raise def class lambda import
      from as with yield async await pass in is not and or global nonlocal assert del match case`,
    ),
  ],
  [
    "ruby rb elixir ex perl r",
    grammar(
      [hash, double, single],
      `if elsif else unless for while do end return def class module require begin rescue ensure
      raise yield case when then self function sub my use`,
    ),
  ],
  [
    "sh bash zsh shell console fish powershell dockerfile docker makefile make",
    grammar(
      [hash, double, spaced, variable],
      `if then elif else fi for while until do done case esac in function return export local set
      FROM RUN COPY ADD ENV ARG CMD ENTRYPOINT WORKDIR EXPOSE USER`,
    ),
  ],
  [
    "sql postgresql sqlite mysql",
    grammar(
      [dashes, block, single],
      `select from where and or not in is as on join left right inner outer group order by having
      limit offset insert into values update set delete create alter drop table index view primary
      key references unique default with union all distinct case when then else end begin commit
      rollback returning exists between like asc desc add column`,
      true,
    ),
  ],
  ["json jsonc jsonl json5", grammar([slashes, key, double])],
  ["yaml yml toml ini env conf hcl terraform", grammar([hash, key, triple, double, spaced])],
  ["css scss less", grammar([block, key, double, single, ["keyword", /@[\w-]+/]])],
  [
    "html xml svg vue",
    grammar([
      ["comment", /<!--[^]*?(?:-->|$)/],
      ["keyword", /<\/?[\w:!?-]+|\/?>/],
      ["string", /(?<==)(?:"[^"\n]*"?|'[^'\n]*'?)/],
    ]),
  ],
];

const GRAMMARS = new Map(
  LANGUAGES.flatMap(([names, rules]) => names.split(" ").map((name) => [name, rules])),
);

/**
 * @param {string} word
 * @param {string | undefined} next The character after it.
 * @param {Grammar} grammar
 */
function kindOfWord(word, next, { keywords, ignoresCase }) {
  if (keywords.has(ignoresCase ? word.toLowerCase() : word)) return "keyword";
  if (CONSTANTS.has(word)) return "number";
  return next === "(" ? "name" : "";
}

/**
 * Together the tokens are exactly `code`.
 * @param {string} code
 * @param {string} language
 * @returns {Token[]}
 */
export function tokens(code, language) {
  const rules = GRAMMARS.get(language);
  if (!rules) return [["", code]];
  /** @type {Token[]} */
  const found = [];
  let done = 0;
  for (const match of code.matchAll(rules.pattern)) {
    const [text, end] = [match[0], match.index + match[0].length];
    const rule = rules.kinds[match.indexOf(text, 1) - 1];
    const kind = rule === "word" ? kindOfWord(text, code[end], rules) : rule;
    if (!kind) continue;
    found.push(["", code.slice(done, match.index)], [kind, text]);
    done = end;
  }
  return [...found, ["", code.slice(done)]];
}
