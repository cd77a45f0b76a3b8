// The audit log's filters. The page's address holds them under the API's own names.

import { h } from "../lib/dom.js";
import { parseTime } from "../lib/format.js";
import { go, href } from "../lib/route.js";
import { field, form, input, select, submitButton } from "../ui/forms.js";
import { networkNames } from "./networks.js";

/** @import { AuditRow, View } from "../types.js" */
/** @typedef {ReturnType<typeof filtersOf>} Filters */

/** Suggestions only: any action can be typed. */
const COMMON_ACTIONS =
  `login login_failed logout register change_password permission_denied rate_limited
  create_token revoke_token create_invite join_network add_member remove_member change_role
  create_network delete_network claim_alias release_alias create_user disable_user
  upload_file delete_file`.split(/\s+/);

/** @param {Record<string, string>} query */
export function filtersOf({ action, username, user_id, network_id, ip, since, until }) {
  return { action, username, user_id, network_id, ip, since, until };
}

/**
 * As the hub reads `until`: a date covers its whole day.
 * @param {string} until
 */
const lastMoment = (until) => parseTime(until.includes(":") ? until : `${until} 23:59:59`);

/**
 * Whether a row from the stream belongs in the list.
 * @param {Filters} filters
 * @param {AuditRow} row
 */
export function matches({ username, since, until, ...exact }, row) {
  const at = parseTime(row.created_at);
  return (
    Object.entries(exact).every(
      ([name, value]) => !value || row[/** @type {keyof typeof exact} */ (name)] === value,
    ) &&
    (!username || row.username?.toLowerCase() === username.toLowerCase()) &&
    (!since || at >= parseTime(since)) &&
    (!until || at <= lastMoment(until))
  );
}

/**
 * The field shows local time; the address holds UTC, so that it means the same to everyone.
 * @param {string} name
 * @param {Date | undefined} date
 */
function timeInput(name, date) {
  const local =
    date && new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16);
  return input(name, { type: "datetime-local", value: local, max: "9998-12-31T23:59" });
}

/** @param {string | undefined} local */
const utc = (local) => local && new Date(local).toISOString().replace(".000", "");

/**
 * @param {View} view
 * @param {Filters} filters
 */
export function filterForm({ me }, filters) {
  const { action, username, user_id, network_id, ip, since, until } = filters;
  const networks = new Map([["", "Any"], ...networkNames(me)]);
  // Entries outlive their network.
  if (network_id && !networks.has(network_id)) networks.set(network_id, network_id);
  const fields = [
    field("Action", input("action", { value: action, list: "actions", placeholder: "Any" })),
    h(
      "datalist",
      { id: "actions" },
      COMMON_ACTIONS.map((value) => h("option", { value })),
    ),
    field("Username", input("username", { value: username, placeholder: "Anyone" })),
    field("User id", input("user_id", { value: user_id, placeholder: "Anyone" })),
    field("Address", input("ip", { value: ip, placeholder: "Any" })),
    field("In network", select("network_id", [...networks], network_id)),
    field("Since", timeInput("since", since ? parseTime(since) : undefined)),
    field("Until", timeInput("until", until ? lastMoment(until) : undefined)),
  ];
  const clear =
    Object.values(filters).some(Boolean) &&
    h("a", { class: "button", href: href("audit") }, "Clear filters");
  return form(fields, [submitButton("Filter", ""), clear], (values) =>
    go("audit", {
      ...values,
      since: utc(values.since),
      until: utc(values.until && `${values.until}:59`),
    }),
  );
}
