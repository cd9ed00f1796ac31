// This table lists every page, who it is for, and its place in the menu. The API enforces access, so the table only
// keeps people from pages that would refuse them.
import type { ComponentChildren } from "preact";
import type { Schemas, User } from "../api/types.ts";
import { ApiKeys } from "../pages/account/api-keys.tsx";
import { Credentials } from "../pages/account/credentials.tsx";
import { Delegations } from "../pages/account/delegations.tsx";
import { Profile } from "../pages/account/profile.tsx";
import { Security } from "../pages/account/security.tsx";
import { Home, Welcome } from "../pages/account/welcome.tsx";
import { AccessRequests } from "../pages/admin/access-requests.tsx";
import { Admission } from "../pages/admin/admission.tsx";
import { Audit } from "../pages/admin/audit.tsx";
import { Invites } from "../pages/admin/invites.tsx";
import { Keys } from "../pages/admin/keys.tsx";
import { LlmProviders } from "../pages/admin/llm.tsx";
import { Overview } from "../pages/admin/overview.tsx";
import { Permissions } from "../pages/admin/permissions.tsx";
import { ProviderIdentities, Providers } from "../pages/admin/providers.tsx";
import { Settings } from "../pages/admin/settings.tsx";
import { UserPage } from "../pages/admin/user.tsx";
import { Users } from "../pages/admin/users.tsx";
import { Agents } from "../pages/agents/agents.tsx";
import { Clients } from "../pages/apps/clients.tsx";
import { EveryonesConnectedApps, OwnConnectedApps } from "../pages/apps/connected-apps.tsx";
import { Consent } from "../pages/apps/consent.tsx";
import { Resources } from "../pages/apps/resources.tsx";
import { SignOut } from "../pages/apps/sign-out.tsx";
import { SiteEntry } from "../pages/apps/site-entry.tsx";
import { Sites } from "../pages/apps/sites.tsx";
import { Budgets } from "../pages/broker/budgets.tsx";
import { Connections } from "../pages/broker/connections.tsx";
import { OwnConnections } from "../pages/broker/own-connections.tsx";
import { Usage } from "../pages/broker/usage.tsx";
import { GuardKeys, Scim } from "../pages/directory/integration-tokens.tsx";
import { TeamPage } from "../pages/directory/team.tsx";
import { Teams } from "../pages/directory/teams.tsx";
import { ForgotPassword, MailedCode } from "../pages/entry/by-mail.tsx";
import { Callback } from "../pages/entry/callback.tsx";
import { ConfirmAddress } from "../pages/entry/confirm-address.tsx";
import { Device } from "../pages/entry/device.tsx";
import { FinishSignUp } from "../pages/entry/finish-sign-up.tsx";
import { Invite } from "../pages/entry/invite.tsx";
import { Join } from "../pages/entry/join.tsx";
import { Reset } from "../pages/entry/reset.tsx";
import { Setup } from "../pages/entry/setup.tsx";
import { SignIn } from "../pages/entry/sign-in.tsx";
import { SignUp } from "../pages/entry/sign-up.tsx";
import { Mail } from "../pages/notifications/mail.tsx";
import { WebhookPage, Webhooks } from "../pages/notifications/webhooks.tsx";
import { WorkSessionPage } from "../pages/work/detail.tsx";
import { WorkSessions } from "../pages/work/list.tsx";
import { atLeast } from "../text/names.ts";
import type { IconName } from "../ui/icon.tsx";

export interface PageRoute {
  /** The path is under /console/. A final `*` stands for one segment, which the page gets as `parameter`. */
  path: string;
  page(props: { parameter: string }): ComponentChildren;
  audience: "anyone" | "users" | "admins";
  /** The page is left out in the modes where nobody has an account. */
  needsAccounts?: boolean;
  /** The page is shown without the navigation. */
  bare?: boolean;
  menu?: [group: string, label: string, icon: IconName];
}

// prettier-ignore
export const ROUTES: PageRoute[] = [
  { path: "login", page: SignIn, audience: "anyone" },
  { path: "sign-up", page: SignUp, audience: "anyone" },
  { path: "setup", page: Setup, audience: "anyone" },
  { path: "reset", page: Reset, audience: "anyone" },
  { path: "forgot-password", page: ForgotPassword, audience: "anyone" },
  { path: "mailed-code", page: MailedCode, audience: "anyone" },
  { path: "confirm-address", page: ConfirmAddress, audience: "anyone" },
  { path: "finish-sign-up", page: FinishSignUp, audience: "anyone" },
  { path: "auth/callback", page: Callback, audience: "anyone" },
  { path: "invite", page: Invite, audience: "anyone" },
  { path: "join", page: Join, audience: "users", needsAccounts: true, bare: true },
  { path: "device", page: Device, audience: "users", needsAccounts: true, bare: true },
  { path: "consent", page: Consent, audience: "users", needsAccounts: true, bare: true },
  { path: "site", page: SiteEntry, audience: "users", needsAccounts: true, bare: true },
  { path: "sign-out", page: SignOut, audience: "anyone" },

  { path: "", page: Home, audience: "users" },
  { path: "welcome", page: Welcome, audience: "users", needsAccounts: true, menu: ["", "Get started", "flag"] },
  { path: "overview", page: Overview, audience: "admins", menu: ["", "Overview", "chart"] },
  { path: "work-sessions", page: WorkSessions, audience: "users", menu: ["", "Work sessions", "terminal"] },
  { path: "work-sessions/*", page: WorkSessionPage, audience: "users" },
  { path: "agents", page: Agents, audience: "users", menu: ["", "Agents and boards", "agent"] },
  { path: "usage", page: Usage, audience: "users", menu: ["", "Usage", "activity"] },

  { path: "users", page: Users, audience: "admins", needsAccounts: true, menu: ["People", "Users", "users"] },
  { path: "users/*", page: UserPage, audience: "admins", needsAccounts: true },
  { path: "teams", page: Teams, audience: "admins", needsAccounts: true, menu: ["People", "Teams", "team"] },
  { path: "teams/*", page: TeamPage, audience: "admins", needsAccounts: true },
  { path: "invites", page: Invites, audience: "admins", needsAccounts: true, menu: ["People", "Invites", "mail"] },
  { path: "access-requests", page: AccessRequests, audience: "admins", needsAccounts: true, menu: ["People", "Access requests", "inbox"] },
  { path: "admission", page: Admission, audience: "admins", needsAccounts: true, menu: ["People", "Admission", "door"] },
  { path: "providers", page: Providers, audience: "admins", needsAccounts: true, menu: ["People", "Sign-in providers", "link"] },
  { path: "providers/*", page: ProviderIdentities, audience: "admins", needsAccounts: true },
  { path: "scim", page: Scim, audience: "admins", needsAccounts: true, menu: ["People", "SCIM", "handOver"] },

  { path: "resources", page: Resources, audience: "admins", needsAccounts: true, menu: ["Apps", "Resources", "server"] },
  { path: "clients", page: Clients, audience: "admins", needsAccounts: true, menu: ["Apps", "Clients", "window"] },
  { path: "sites", page: Sites, audience: "admins", needsAccounts: true, menu: ["Apps", "Sites", "globe"] },
  { path: "all-connected-apps", page: EveryonesConnectedApps, audience: "admins", needsAccounts: true, menu: ["Apps", "All connected apps", "plug"] },
  { path: "guard-keys", page: GuardKeys, audience: "admins", menu: ["Apps", "Guard keys", "key"] },
  { path: "webhooks", page: Webhooks, audience: "admins", menu: ["Apps", "Webhooks", "send"] },
  { path: "webhooks/*", page: WebhookPage, audience: "admins" },

  { path: "broker", page: Connections, audience: "admins", menu: ["Broker", "Connections", "plug"] },
  { path: "llm", page: LlmProviders, audience: "admins", menu: ["Broker", "LLM providers", "chip"] },
  { path: "budgets", page: Budgets, audience: "admins", menu: ["Broker", "Budgets", "gauge"] },

  { path: "permissions", page: Permissions, audience: "admins", menu: ["Organization", "Permissions", "grid"] },
  { path: "mail", page: Mail, audience: "admins", menu: ["Organization", "Mail", "mail"] },
  { path: "keys", page: Keys, audience: "admins", menu: ["Organization", "Encryption and signing", "rotate"] },
  { path: "audit", page: Audit, audience: "admins", menu: ["Organization", "Audit log", "list"] },
  { path: "settings", page: Settings, audience: "admins", menu: ["Organization", "Settings", "sliders"] },

  { path: "profile", page: Profile, audience: "users", needsAccounts: true, menu: ["You", "Profile", "user"] },
  { path: "security", page: Security, audience: "users", needsAccounts: true, menu: ["You", "Security", "shield"] },
  { path: "api-keys", page: ApiKeys, audience: "users", needsAccounts: true, menu: ["You", "API keys", "key"] },
  { path: "connected-apps", page: OwnConnectedApps, audience: "users", needsAccounts: true, menu: ["You", "Connected apps", "window"] },
  { path: "credentials", page: Credentials, audience: "users", menu: ["You", "Stored credentials", "lock"] },
  { path: "connections", page: OwnConnections, audience: "users", menu: ["You", "Your connections", "plug"] },
  { path: "delegations", page: Delegations, audience: "users", needsAccounts: true, menu: ["You", "Delegations", "handOver"] },
];

export function findRoute(pathname: string): [route: PageRoute | undefined, parameter: string] {
  const path = pathname.replace(/^\/console\/?|\/$/g, "");
  const parameter = path.slice(path.lastIndexOf("/") + 1);
  const pattern = path.replace(/\/[^/]+$/, "/*");
  return [ROUTES.find((route) => route.path === path || route.path === pattern), parameter];
}

export function isOffered(route: PageRoute, user: User, config: Schemas["SignInConfig"]): boolean {
  if (route.needsAccounts && config.mode !== "multi-user") return false;
  return route.audience !== "admins" || atLeast(user.role, "admin");
}
