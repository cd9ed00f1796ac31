// What can be learned about a running deployment from outside.
import { KeywardError, type Api, type Schemas } from "../../client/src/index.ts";
import { explainError } from "../explain-error.ts";
import { storedCredential } from "../server/connect.ts";
import { apiAt, USER_AGENT } from "../server/http.ts";
import type { Callbacks } from "./callbacks.ts";
import { findingsOf, type Check } from "./check.ts";
import { runDiagnostics } from "./diagnostics.ts";
import { checkPlainHttp, checkUserAgent, type Visit } from "./edge.ts";
import { errorFinding, warningFinding, type Finding } from "./finding.ts";

const TIMEOUT_MS = 30_000;
const TOLERATED_SKEW_MS = 30_000;

const OVERVIEW_WARNINGS: Record<Schemas["Overview"]["warnings"][number], Finding> = {
  auth_disabled: warningFinding("AUTH_MODE lets anyone act as an admin.", "AUTH_MODE"),
  sign_up_open: warningFinding("Anyone may sign up. The console's admission page changes that."),
  no_owner: warningFinding("There is no owner. An admin can grant the role."),
  secrets_unreadable: errorFinding(
    "Some secrets need a key that is missing from ENCRYPTION_KEY_PREVIOUS.",
    "ENCRYPTION_KEY",
  ),
  key_rotation_unfinished: warningFinding("The key rotation is not finished. Keep ENCRYPTION_KEY_PREVIOUS for now."),
  previous_key_removable: warningFinding("ENCRYPTION_KEY_PREVIOUS is no longer needed.", "ENCRYPTION_KEY_PREVIOUS"),
  refusals_unrecorded: warningFinding("So many sign-ins are being refused that the audit log leaves some out."),
  scim_token_stopped: errorFinding("A SCIM token has stopped, because its maker is no longer an admin. Make another."),
  guard_key_stopped: errorFinding("A guard key has stopped, because its maker is no longer an admin. Make another."),
  notices_undelivered: errorFinding(
    "Some rooms have not been told of a change of access. Check that the cron trigger runs.",
  ),
};

const visit: Visit = (url, { method, headers } = {}) =>
  fetch(url, {
    method,
    headers: { "user-agent": USER_AGENT, ...headers },
    redirect: "manual",
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });

async function* checkService(api: Api): AsyncGenerator<Finding> {
  const { url } = api.connection;
  const { timestamp } = await api.get("/health");
  if (Math.abs(Date.parse(timestamp) - Date.now()) > TOLERATED_SKEW_MS) {
    yield warningFinding(
      "This machine's clock and the server's differ by over 30 s, which upsets codes and short tokens.",
    );
  }
  const { setupRequired, mode } = await api.get("/auth/config").catch((error: KeywardError) => {
    if (error.status < 500) throw error;
    throw new KeywardError("The database cannot be read. Are the migrations applied?", error);
  });
  if (setupRequired) yield warningFinding("Set-up is not done. Open the set-up link, or run `keyward setup`.");
  if (mode === "disabled") yield OVERVIEW_WARNINGS.auth_disabled;

  const { issuer } = (await api.get("/.well-known/oauth-authorization-server")) as { issuer: string };
  if (issuer !== url)
    yield warningFinding(`PUBLIC_URL sends links, sign-ins and passkeys to ${issuer} instead.`, "PUBLIC_URL");
  if (!(await visit(`${url}/console/`)).ok)
    yield errorFinding("The console is not served. Does another route take /console/?");
}

/** Starting a sign-in makes the Worker find the provider and use KV, and shows the callback URL that it really sends. */
async function* checkProviders(api: Api, callbacks: Callbacks): AsyncGenerator<Finding> {
  for (const { id } of await api.get("/auth/providers")) {
    const reply = await visit(`${api.connection.url}/auth/${encodeURIComponent(id)}`);
    const query = URL.parse(reply.headers.get("location") ?? "")?.searchParams;
    const callback = query?.get("redirect_uri");
    if (callback) callbacks[id] = callback;
    else if (query?.get("error") === "oauth_error") {
      yield errorFinding(
        `The provider ${id} cannot be reached, or its issuer is wrong or has changed. The console's "Sign-in providers" page says which.`,
        "OIDC_PROVIDERS",
      );
    } else
      yield errorFinding(`A sign-in with ${id} does not start: ${query?.get("error") ?? `status ${reply.status}`}.`);
  }
}

async function* checkAsAdmin(api: Api, checks: Check[]): AsyncGenerator<Finding> {
  try {
    const tried = await runDiagnostics(api);
    if (tried) checks.push(...tried);
    else yield warningFinding("The deployed Keyward is too old to try its storage and cron job. Deploy this version.");
    const { warnings } = await api.get("/api/admin/overview");
    yield* warnings
      .filter((name) => name !== "auth_disabled")
      .map((name) => OVERVIEW_WARNINGS[name] ?? warningFinding(name));
  } catch (error) {
    if (!(error instanceof KeywardError && [401, 403].includes(error.status))) throw error;
    yield warningFinding("Your token may not read the org's settings, so the checks for admins were left out.");
  }
}

interface LiveReport {
  findings: Finding[];
  checks: Check[];
  callbacks: Callbacks;
  asAdmin: boolean;
}

export async function checkLive(url: string): Promise<LiveReport> {
  const api = apiAt(url);
  const token = storedCredential(url);
  const findings: Finding[] = [];
  const checks: Check[] = [];
  const callbacks: Callbacks = {};

  /** Says whether the stage ran to its end. */
  async function collect(stage: AsyncGenerator<Finding>): Promise<boolean> {
    try {
      for await (const finding of stage) findings.push(finding);
      return true;
    } catch (error) {
      if (!(error instanceof KeywardError)) throw error;
      findings.push(errorFinding(explainError(error).error, error.details.setting as string | undefined));
      return false;
    }
  }

  if (await collect(checkService(api))) {
    await collect(checkProviders(api, callbacks));
    if (token) await collect(checkAsAdmin(apiAt(url, token), checks));
    checks.push(await checkPlainHttp(url, visit), await checkUserAgent(url, visit));
  }
  return { findings: [...findings, ...findingsOf(checks)], checks, callbacks, asAdmin: token !== undefined };
}
