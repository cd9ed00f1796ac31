// These are the words for what containment ends. A new kind of item does not compile until it has them.
import type { Schemas } from "../api/types.ts";
import { deviceName, providerName } from "./names.ts";

export type ContainedItem = Schemas["ContainedItem"];
type Kind = ContainedItem["kind"];

export const SECTIONS = ["Ways to sign in", "Keys, agents and secrets", "Access given to other people"] as const;
const [SIGN_IN, KEYS, OTHERS] = SECTIONS;

interface KindWords {
  section: (typeof SECTIONS)[number];
  one: string;
  many: string;
  /** Says what containment does to an item of this kind. */
  effect: string;
}

// prettier-ignore
export const KINDS: Record<Kind, KindWords> = {
  login_session: { section: SIGN_IN, one: "Login session", many: "Login sessions", effect: "signed out" },
  password: { section: SIGN_IN, one: "Password", many: "Password", effect: "removed" },
  first_sign_in: { section: SIGN_IN, one: "First sign-in", many: "First sign-in", effect: "no longer awaited" },
  provider: { section: SIGN_IN, one: "Linked provider", many: "Linked providers", effect: "unlinked" },
  passkey: { section: SIGN_IN, one: "Passkey", many: "Passkeys", effect: "removed" },
  authenticator_app: { section: SIGN_IN, one: "Authenticator app", many: "Authenticator app", effect: "removed" },
  recovery_codes: { section: SIGN_IN, one: "Recovery codes", many: "Recovery codes", effect: "removed" },
  reset_link: { section: SIGN_IN, one: "Reset link", many: "Reset links", effect: "revoked" },
  address: { section: SIGN_IN, one: "Address", many: "Address", effect: "no longer trusted" },
  api_key: { section: KEYS, one: "API key", many: "API keys", effect: "revoked" },
  agent: { section: KEYS, one: "Agent", many: "Agents", effect: "suspended" },
  delegation: { section: KEYS, one: "Delegation", many: "Delegations", effect: "withdrawn" },
  connected_app: { section: KEYS, one: "Connected app", many: "Connected apps", effect: "disconnected" },
  runner_token: { section: KEYS, one: "Runner token", many: "Runner tokens", effect: "revoked" },
  broker_token: { section: KEYS, one: "Broker token", many: "Broker tokens", effect: "revoked" },
  integration_token: { section: KEYS, one: "SCIM token or guard key", many: "SCIM tokens and guard keys", effect: "revoked" },
  connection_consent: { section: KEYS, one: "Consent to a connection", many: "Consents to connections", effect: "withdrawn" },
  stored_credential: { section: KEYS, one: "Stored credential", many: "Stored credentials", effect: "deleted" },
  account: { section: OTHERS, one: "Account", many: "Accounts that it made, let in, promoted or reset", effect: "disabled" },
  invite: { section: OTHERS, one: "Invite", many: "Invites", effect: "deleted" },
  invite_code: { section: OTHERS, one: "Invite code that it saw", many: "Invite codes that it saw", effect: "withdrawn" },
  share_link: { section: OTHERS, one: "Share link", many: "Share links", effect: "revoked" },
  participant: { section: OTHERS, one: "Participant", many: "Participants of work sessions", effect: "removed" },
  open_work_session: { section: OTHERS, one: "Open work session", many: "Work sessions open to everyone", effect: "made private" },
  team_member: { section: OTHERS, one: "Team member", many: "People whom it put in teams", effect: "removed" },
  team_groups: { section: OTHERS, one: "Groups of a team", many: "Provider groups that it let feed a team", effect: "removed" },
  team_grant: { section: OTHERS, one: "Access of a team", many: "Access that it gave to teams", effect: "taken away" },
  connection: { section: OTHERS, one: "Connection", many: "Connections that it added or changed", effect: "turned off" },
  webhook: { section: OTHERS, one: "Webhook", many: "Webhooks that it added or changed", effect: "turned off" },
  client: { section: OTHERS, one: "Client", many: "Clients that it registered or changed", effect: "removed" },
  resource: { section: OTHERS, one: "Resource", many: "Resources that it registered or changed", effect: "removed" },
  site: { section: OTHERS, one: "Site", many: "Sites that it added or changed", effect: "removed" },
};

export const KIND_ORDER = Object.keys(KINDS) as Kind[];

export function itemName({ kind, id, name }: ContainedItem, providers: Schemas["SignInProvider"][]): string {
  if (kind === "login_session") return deviceName(name);
  if (kind === "provider") return providerName(id, providers) + (name ? ` (${name})` : "");
  // An invite that is for no address is named by its role.
  if (kind.startsWith("invite") && name && !name.includes("@")) return `Anyone with the link, as ${name}`;
  return name || KINDS[kind].one;
}
