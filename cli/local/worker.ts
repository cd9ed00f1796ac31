import { writeFileSync } from "node:fs";
import { join } from "node:path";
import {
  localState,
  makeRunFolder,
  readConfig,
  requireBuilt,
  WRANGLER_ENV,
  wranglerCommand,
  type WranglerConfig,
} from "../cloudflare/wrangler.ts";
import { SETTINGS_FILE } from "../settings/file.ts";
import { formatSettings, type Settings } from "../settings/syntax.ts";
import { freePort, LOOPBACK } from "../system/port.ts";
import { startServer } from "../system/processes.ts";
import { announce } from "../terminal/output.ts";
import { prepareDatabase } from "./database.ts";
import { readableLog } from "./log.ts";
import { isMailShown, MAIL_BINDING } from "./mail.ts";

export interface LocalSite {
  /** This folder holds wrangler.toml, migrations/ and the finished build/. Nothing is written to it. */
  packageRoot: string;
  /** This folder holds .dev.vars, and the local data under .wrangler/. */
  projectDir: string;
  port: number;
}

export interface LocalWorker {
  origin: string;
  crashed: Promise<never>;
}

const CRON_INTERVAL_MS = 60_000;

function writeRunFolder(config: WranglerConfig, projectDir: string, settings: Settings): string {
  const folder = makeRunFolder(projectDir, {
    ...config,
    // A list of required secrets makes wrangler drop the optional ones, and routes change the host that a Worker sees.
    secrets: undefined,
    route: undefined,
    routes: undefined,
    // wrangler only warns about triggers; `startWorker` fires them.
    triggers: undefined,
    send_email: isMailShown(settings) ? [MAIL_BINDING] : undefined,
  });
  writeFileSync(join(folder, SETTINGS_FILE), formatSettings(settings), { mode: 0o600 });
  return folder;
}

/** Applies the migrations and the statement `update`, then runs the built Worker until this process ends. */
export async function startWorker(site: LocalSite, settings: Settings, update?: string): Promise<LocalWorker> {
  const config = readConfig(site.packageRoot);
  requireBuilt(config.main);

  announce("Applying migrations");
  await prepareDatabase(config, site.projectDir, update);

  announce("Starting the Worker");
  const listen = [`--ip=${LOOPBACK}`, `--port=${site.port}`, `--inspector-port=${await freePort()}`];
  const { crashed } = await startServer(
    "wrangler dev",
    wranglerCommand("dev", ...listen, "--local", `--persist-to=${localState(site.projectDir)}`),
    { cwd: writeRunFolder(config, site.projectDir, settings), env: WRANGLER_ENV, show: readableLog() },
  );

  const origin = `http://localhost:${site.port}`;
  // A missed run is made up for by the next.
  const fireCron = () => fetch(`${origin}/cdn-cgi/local/scheduled`).then((reply) => reply.text(), String);
  setInterval(fireCron, CRON_INTERVAL_MS).unref();
  return { origin, crashed };
}
