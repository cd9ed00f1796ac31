import { statSync } from "node:fs";
import { basename } from "node:path";
import { readConfig } from "../cloudflare/wrangler.ts";
import { command, type CommandResult } from "../command.ts";
import { callbackLines, callbacksOf, type Callbacks } from "../doctor/callbacks.ts";
import type { Check } from "../doctor/check.ts";
import { formatFinding, hasError, warningFinding, type Finding } from "../doctor/finding.ts";
import { adviceFor } from "../doctor/hardening.ts";
import { checkLive } from "../doctor/live.ts";
import { checkSettings } from "../doctor/settings.ts";
import { EXIT, Failure, usageError } from "../failure.ts";
import { packageRoot } from "../package-root.ts";
import { LOCAL_SERVER, originOf, UNKNOWN_ADDRESS } from "../server/address.ts";
import { readSettings, SETTINGS_FILE } from "../settings/file.ts";
import { SETTING_NAMES } from "../settings/names.ts";
import { columns, printNote } from "../terminal/output.ts";

interface Report {
  origin: string;
  findings: Finding[];
  callbacks: Callbacks;
  checks?: Check[];
  openGaps?: string[];
  /** The names of the settings that a file sets. */
  settings?: string[];
}

function checkLines(checks: Check[]): string[] {
  const rows = columns(checks.map(({ name, outcome, detail }) => [name, outcome, detail]));
  return ["What Keyward assumes of Cloudflare:", ...rows.map((line) => `  ${line}`)];
}

function toResult({ origin, findings, callbacks, checks, openGaps = [], settings }: Report): CommandResult {
  const ok = !hasError(findings);
  const isIncomplete = checks?.some(({ outcome }) => outcome === "untried");
  const advice = adviceFor(openGaps);
  const lines = [
    ...(settings ? [`Set: ${settings.join(", ") || "nothing"}`] : []),
    ...(Object.keys(callbacks).length > 0 ? callbackLines(origin, callbacks) : []),
    ...(checks?.length ? checkLines(checks) : []),
    ...advice.map(({ message }) => `advice: ${message}`),
    ...findings.map(formatFinding),
    ...(ok ? [findings.length > 0 || isIncomplete ? "No errors." : "All is well."] : []),
  ];
  return { json: { ok, findings, checks, advice, callbacks, settings }, lines, exitCode: ok ? 0 : EXIT.failed };
}

async function checkFile(path: string): Promise<CommandResult> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Failure(`There is no ${path}. \`keyward dev\` and \`deploy\` make their own.`, EXIT.notFound);
  const settings = readSettings(path);
  const isProduction = basename(path) !== SETTINGS_FILE;
  const { findings, providers, publicUrl, openGaps } = await checkSettings(readConfig(packageRoot), settings, {
    isProduction,
  });
  if (stats.mode & 0o044 && process.platform !== "win32") {
    findings.push(warningFinding("Other users of this machine can read the file. `chmod 600` stops that."));
  }
  const origin = publicUrl ?? (isProduction ? UNKNOWN_ADDRESS : LOCAL_SERVER);
  const callbacks = hasError(findings) ? {} : callbacksOf(origin, providers, settings);
  const names = SETTING_NAMES.filter((name) => settings[name]);
  return toResult({ origin, findings, callbacks, openGaps, settings: names });
}

async function checkServer(url: string): Promise<CommandResult> {
  const { findings, checks, callbacks, asAdmin } = await checkLive(url);
  if (!asAdmin)
    printNote("After `keyward login` as an admin, this also tries D1, KV, Durable Objects and the cron job.");
  return toResult({ origin: url, findings, checks, callbacks });
}

export const doctor = command({
  summary: "Check a settings file, or a running Keyward",
  arguments: ["[FILE]"],
  notes: `FILE is ${SETTINGS_FILE} unless given; any other is taken for a deployment's. It exits with 1 on an error.\nWith --url it also tries what Keyward assumes of Cloudflare, and changes nothing. Most of that needs an admin's token.`,
  options: { url: { value: "URL", help: "Check the Keyward that runs here, and no file" } },
  run({ url }, file?: string) {
    if (url && file) throw usageError("Give a file or --url, not both.");
    return url ? checkServer(originOf(url, "--url")) : checkFile(file ?? SETTINGS_FILE);
  },
});
