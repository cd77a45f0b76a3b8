// Which controls to show. The hub decides what is allowed; this only avoids offering a refusal.

/** @import { Network, Role, View } from "../types.js" */

/** @type {Role[]} */
const RANKS = ["viewer", "member", "admin", "owner"];

/** @param {Role | undefined} role */
const rank = (role) => (role ? RANKS.indexOf(role) : -1);

/**
 * @param {Network} network
 * @param {Role} least
 */
export const holds = (network, least) => rank(network.member_role) >= rank(least);

/** @param {View} view */
export const isSystemAdmin = ({ me }) => me.user.role === "admin";

/** @param {View} view */
export const canSend = (view) => isSystemAdmin(view) || holds(view.network, "member");

/**
 * Whether the user may release an alias, and limit its senders.
 * @param {View} view
 * @param {string} ownerId
 */
export const managesAlias = ({ me, network }, ownerId) =>
  holds(network, "admin") || (holds(network, "member") && ownerId === me.user.user_id);

/**
 * The roles that the user may give or take away: those below their own.
 * @param {Network} network
 */
export const rolesBelow = (network) =>
  RANKS.filter((role) => rank(role) < rank(network.member_role));
