import { api, pagesOf } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { useIdentity } from "../../state/identity.ts";
import { useLoad, usePages } from "../../state/load.ts";
import { Notice } from "../../ui/notice.tsx";
import { Card, Loaded, Page } from "../../ui/page.tsx";
import { AuditTable } from "./audit-table.tsx";
import { SignInChart } from "./sign-in-chart.tsx";

type Warning = Schemas["Overview"]["warnings"][number];

const WARNINGS: Record<Warning, [text: string, page?: string, action?: string]> = {
  auth_disabled: ["AUTH_MODE is disabled. Remove that setting before anyone else can reach this Keyward."],
  sign_up_open: ["Sign-up is open to all: anyone who finds this Keyward can become a member.", "admission", "Limit it"],
  no_owner: ["There is no owner, so any admin can become one. Give someone the role.", "users", "Choose an owner"],
  secrets_unreadable: ["Some secrets were sealed by a key that is no longer configured.", "keys", "See what to do"],
  key_rotation_unfinished: ["The encryption key's rotation is unfinished. Keep the previous key.", "keys", "Finish it"],
  previous_key_removable: ["The key rotation is finished. You can remove ENCRYPTION_KEY_PREVIOUS.", "keys", "Check"],
  refusals_unrecorded: [
    "So many sign-ins were refused in the last hour that more are not recorded. Someone may be guessing.",
    "audit?action=auth.sign_in_refused",
    "See them",
  ],
  scim_token_stopped: [
    "A SCIM token has stopped, because whoever made it is no longer an active admin. Make another.",
    "scim",
    "See SCIM tokens",
  ],
  guard_key_stopped: [
    "A guard key has stopped, because whoever made it is no longer an active admin. Make another.",
    "guard-keys",
    "See guard keys",
  ],
  notices_undelivered: ["Some work sessions have not heard of a revocation. Check that the cron trigger runs."],
};

export function Overview() {
  const { config } = useIdentity();
  const overview = useLoad(() => api("GET /api/admin/overview"));
  const events = usePages(async () => ({
    items: (await pagesOf("GET /api/admin/audit", { query: { limit: 5 } })()).items,
  }));
  return (
    <Page title="Overview">
      <Loaded from={overview}>
        {({ counts, signIns, warnings }) => (
          <>
            {warnings.map((warning) => (
              <WarningNotice key={warning} warning={warning} />
            ))}
            <div class="stats">
              {config.mode === "multi-user" && (
                <>
                  <Stat label="Users" value={counts.users} page="users" />
                  <Stat label="Waiting for access" value={counts.pendingAccessRequests} page="access-requests" />
                </>
              )}
              <Stat label="Agents" value={counts.agents} page="agents" />
              <Stat label="Sign-ins today" value={signIns.at(-1)?.succeeded ?? 0} page="audit?action=auth.sign_in" />
            </div>
            <SignInChart days={signIns} />
            <Card title="Latest activity" actions={<a href="/console/audit">Open the audit log</a>}>
              <AuditTable pages={events} isBrief />
            </Card>
          </>
        )}
      </Loaded>
    </Page>
  );
}

function WarningNotice({ warning }: { warning: Warning }) {
  const [text, page, action] = WARNINGS[warning];
  const link = page && (
    <a class="button small" href={`/console/${page}`}>
      {action}
    </a>
  );
  return (
    <Notice tone="warning" action={link}>
      {text}
    </Notice>
  );
}

function Stat({ label, value, page }: { label: string; value: number; page: string }) {
  return (
    <a class="card" href={`/console/${page}`}>
      <span class="muted">{label}</span>
      <strong>{value.toLocaleString("en")}</strong>
    </a>
  );
}
