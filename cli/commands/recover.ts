import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Deployment, DEPLOYMENT_OPTION } from "../cloudflare/deployment.ts";
import { leaseWaitMs, recoverySql, type RecoveryRow } from "../cloudflare/recovery-sql.ts";
import { localState } from "../cloudflare/wrangler.ts";
import { command } from "../command.ts";
import { EXIT, Failure, usageError } from "../failure.ts";
import { LOCAL_SERVER, namedServer, originOf } from "../server/address.ts";
import { canonicalLogin, loginOf } from "../server/find.ts";
import { newSecret, readSettings, SETTINGS_FILE } from "../settings/file.ts";
import { printNote } from "../terminal/output.ts";

/** KEYWARD_URL comes after the database's own settings, since it may be left over from work on another Keyward. */
function linkOrigin(option: string | undefined, settingsFile: string, fallback: string | undefined): string {
  if (option) return originOf(option, "--url");
  const { PUBLIC_URL } = readSettings(settingsFile);
  const origin = PUBLIC_URL ? originOf(PUBLIC_URL, "PUBLIC_URL") : (namedServer(undefined) ?? fallback);
  if (!origin) throw usageError(`The link needs Keyward's address. Give --url, or set PUBLIC_URL in ${settingsFile}.`);
  return origin;
}

function refusal(rows: RecoveryRow[]): Failure {
  const owners = rows.filter(({ role }) => role === "owner").map(loginOf);
  const state = `Nothing was changed. ${owners.length > 0 ? `Owners: ${owners.join(", ")}.` : "There is no owner."}`;
  return rows[0]?.is_named
    ? new Failure(`That account's role is ${rows[0].role}. Add --make-owner to raise it.\n${state}`)
    : new Failure(`No account has that address, username or id.\n${state}`, EXIT.notFound);
}

export const recover = command({
  summary: "Let a locked-out owner in again, through the database",
  arguments: ["LOGIN"],
  notes:
    "It enables the account, ends its login sessions, and prints a link that sets a new password. It is audited.\n" +
    "It needs no Keyward credential: --remote goes by your `npx wrangler login`.",
  options: {
    local: { help: "The database of `keyward dev` or `npm start` in this folder" },
    remote: { help: "The deployed database" },
    "make-owner": { help: "Raise an account that is not an owner" },
    "clear-second-factors": { help: "Remove its passkeys, authenticator and recovery codes" },
    url: { value: "URL", help: "Keyward's address, for the link. Default: PUBLIC_URL, or KEYWARD_URL" },
    ...DEPLOYMENT_OPTION,
  },
  async run(options, typed) {
    const { local, remote, "make-owner": makeOwner = false, "clear-second-factors": clear = false } = options;
    if (local === remote) throw usageError("Choose the database: either --local or --remote.");
    if (local && options.name) throw usageError("--name goes with --remote.");
    if (local && !existsSync(localState(process.cwd()))) {
      throw new Failure("This folder has no local database. Run this where `keyward dev` or `npm start` runs.");
    }
    const deployment = Deployment.named(options.name);
    const origin = local
      ? linkOrigin(options.url, SETTINGS_FILE, LOCAL_SERVER)
      : linkOrigin(options.url, deployment.settingsFile, undefined);

    const resetToken = newSecret();
    const sql = recoverySql({ login: canonicalLogin(typed), makeOwner, clearSecondFactors: clear, resetToken });
    const failure = "The recovery did not finish. It is safe to run it again.";
    const rows = await deployment.query<RecoveryRow>(local ? "local" : "remote", sql, failure);
    const [owner] = rows;
    if (!owner?.expires_at) throw refusal(rows);
    await sleep(leaseWaitMs(owner));

    const url = `${origin}/console/reset#token=${resetToken}`;
    printNote(`${loginOf(owner)} is an active owner, and is signed out everywhere.`);
    if (owner.has_second_factor)
      printNote("Signing in still needs its second factor. If that is lost, add --clear-second-factors.");
    printNote(
      "This link sets a new password, once, within an hour. Using it also ends the account's keys and stored credentials:",
    );
    const expiresAt = new Date(owner.expires_at).toISOString();
    return { json: { userId: owner.id, login: loginOf(owner), url, expiresAt }, lines: [url] };
  },
});
