// wrangler reads settings from, and writes scratch files to, the folder of its configuration. The package's own folder
// is not ours to write in, so each run gets a copy of wrangler.toml in a folder of its own.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parse, TomlError } from "smol-toml";
import { Failure } from "../failure.ts";
import { packageCommand, type CommandLine } from "../system/processes.ts";

export type Route = string | { pattern: string; custom_domain?: boolean };

export interface WranglerConfig {
  name: string;
  main: string;
  compatibility_date: string;
  account_id?: string;
  route?: Route;
  routes?: Route[];
  workers_dev?: boolean;
  vars?: Record<string, unknown>;
  d1_databases: { binding: string; database_name: string; database_id?: string; migrations_dir: string }[];
  kv_namespaces: { binding: string; id?: string }[];
  [field: string]: unknown;
}

export const WRANGLER_ENV = {
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
  WRANGLER_HIDE_BANNER: "true",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  // Its log files and traces would keep URLs, and its explorer opens the database with no credential.
  WRANGLER_WRITE_LOGS: "false",
  X_LOCAL_OBSERVABILITY: "false",
  X_LOCAL_EXPLORER: "false",
};

/** wrangler uses the same parser, but takes a second to load. */
function readToml(path: string): unknown {
  try {
    return parse(readFileSync(path, "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    throw error instanceof TomlError ? new Failure(`${path}, line ${error.line}: ${error.message}`) : error;
  }
}

/** Reads wrangler.toml, and makes its paths absolute. */
export function readConfig(packageRoot: string): WranglerConfig {
  const config = readToml(join(packageRoot, "wrangler.toml")) as WranglerConfig;
  return {
    ...config,
    main: resolve(packageRoot, config.main),
    d1_databases: config.d1_databases.map((d1) => ({ ...d1, migrations_dir: resolve(packageRoot, d1.migrations_dir) })),
  };
}

export function requireBuilt(...paths: string[]): void {
  const missing = paths.find((path) => !existsSync(path));
  if (missing) throw new Failure(`${missing} is missing. In a checkout, run \`npm run build\` first.`);
}

/** Makes a folder that only this user can read, and that is removed when this process ends. */
export function makeRunFolder(projectDir: string, config: WranglerConfig): string {
  mkdirSync(join(projectDir, ".wrangler"), { recursive: true });
  const folder = mkdtempSync(join(projectDir, ".wrangler", "run-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  writeConfig(folder, config);
  return folder;
}

export function writeConfig(runFolder: string, config: WranglerConfig): void {
  writeFileSync(join(runFolder, "wrangler.json"), JSON.stringify(config));
}

/** The command must run in a folder from `makeRunFolder`, which holds wrangler.json. */
export function wranglerCommand(...args: string[]): CommandLine {
  return [...packageCommand("wrangler"), ...args, "--config=wrangler.json"];
}

export function localState(projectDir: string): string {
  return join(projectDir, ".wrangler", "state");
}
