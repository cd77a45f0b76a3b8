import { svg } from "../lib/dom.js";

/** Strokes on a grid of 24 by 24. */
const PATHS = {
  overview: "M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z",
  tasks: "m4 7 2 2 3-4M4 17l2 2 3-4M13 7h7M13 17h7",
  audit: "M12 3 5 6v6c0 4 3 7.5 7 9 4-1.5 7-5 7-9V6zM9 12l2 2 4-4",
  access: "M12 15a4 4 0 1 1-8 0 4 4 0 0 1 8 0zM11 12l8-8M16 7l3 3",
  agent: "M5 9h14v10H5zM12 9V5M11 5h2M9.5 13v2M14.5 13v2M2 13v2M22 13v2",
  plus: "M12 5v14M5 12h14",
  send: "M20 4 4 11l6 3 3 6zM20 4 10 14",
  download: "M12 4v11M7 11l5 5 5-5M5 20h14",
  attach:
    "m19 11-7.5 7.5a4.5 4.5 0 0 1-6.5-6.5l7.5-7.5a3 3 0 0 1 4.5 4.5l-7.5 7.5a1.5 1.5 0 0 1-2-2l7-7",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  theme: "M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z",
  leave: "M10 4H5v16h5M15 8l4 4-4 4M19 12H9",
  alert: "M12 4 3 20h18zM12 10v4M12 17v.1",
  back: "m14 6-6 6 6 6",
  search: "M17 11a6 6 0 1 1-12 0 6 6 0 0 1 12 0zM15.5 15.5 20 20",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export const icon = (name) =>
  svg(
    "svg",
    { class: "icon", viewBox: "0 0 24 24", "aria-hidden": "true" },
    svg("path", { d: PATHS[name] }),
  );
