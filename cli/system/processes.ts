import { spawn, type ChildProcess, type SpawnOptions } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { findPackageJSON } from "node:module";
import { basename, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { Failure } from "../failure.ts";

/** A program and its arguments. No shell reads it. */
export type CommandLine = readonly [string, ...string[]];

export interface ProcessOptions {
  cwd?: string;
  /** These are added to this process's environment. */
  env?: Record<string, string>;
}

export interface ProcessResult {
  ok: boolean;
  /** Standard output and standard error together, in the order they were printed. */
  output: string;
  stdout: string;
}

const GRACE_MS = 5000;
const children = new Set<ChildProcess>();
let isExiting = false;

function launch(
  [program, ...args]: CommandLine,
  { cwd, env }: ProcessOptions,
  stdio: SpawnOptions["stdio"],
): ChildProcess {
  if (isExiting) throw new Failure("Interrupted.");
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, stdio });
  children.add(child);
  const forget = () => children.delete(child);
  return child.once("exit", forget).once("error", forget);
}

function succeeds(child: ChildProcess): Promise<boolean> {
  return once(child, "close").then(
    ([code]) => code === 0,
    () => false,
  );
}

/** Gives the command line that runs an npm package's program on this Node, whichever Node is on PATH. */
export function packageCommand(name: string, bin: string = name): CommandLine {
  const manifest = findPackageJSON(name, import.meta.url) ?? "";
  const bins = (JSON.parse(readFileSync(manifest, "utf8")) as { bin: string | Record<string, string> }).bin;
  return [process.execPath, join(dirname(manifest), typeof bins === "string" ? bins : (bins[bin] ?? bin))];
}

/** Runs a command on this terminal and tells whether it succeeded. */
export function tryRun(command: CommandLine, options: ProcessOptions = {}): Promise<boolean> {
  return succeeds(launch(command, options, "inherit"));
}

/** Runs a command on this terminal, and throws if it fails. */
export async function run(command: CommandLine, options: ProcessOptions = {}): Promise<void> {
  if (await tryRun(command, options)) return;
  throw new Failure(`\`${[basename(command[0]), ...command.slice(1)].join(" ")}\` failed; its reason is above.`);
}

/** Runs a command and collects what it prints. A program that is not installed counts as failed. */
export async function capture(
  command: CommandLine,
  options: ProcessOptions & { onErrorLine?: (line: string) => void } = {},
): Promise<ProcessResult> {
  const child = launch(command, options, ["ignore", "pipe", "pipe"]);
  let [output, stdout] = ["", ""];
  for (const stream of [child.stdout, child.stderr]) {
    stream?.setEncoding("utf8").on("data", (text: string) => (output += text));
  }
  child.stdout?.on("data", (text: string) => (stdout += text));
  if (child.stderr && options.onErrorLine) createInterface({ input: child.stderr }).on("line", options.onErrorLine);
  return { ok: await succeeds(child), output: output.trim(), stdout };
}

export interface ServerProcess {
  /** What the process sent over its IPC channel to say that it listens. */
  readyMessage: unknown;
  /** Rejects when the process ends, which a server never should by itself. */
  crashed: Promise<never>;
}

/**
 * Starts a Node server and waits until it listens. What it prints before that is shown only if it fails. After that,
 * `show` says whether to print a line, or what to print in its place.
 */
export async function startServer(
  name: string,
  command: CommandLine,
  options: ProcessOptions & { show?: (line: string) => boolean | string[] } = {},
): Promise<ServerProcess> {
  const child = launch(command, options, ["ignore", "pipe", "pipe", "ipc"]);
  let startupLines: string[] | undefined = [];
  for (const input of [child.stdout, child.stderr]) {
    if (!input) continue;
    createInterface({ input }).on("line", (line) => {
      if (startupLines) return void startupLines.push(line);
      // A server's own children complain as it is ended: esbuild prints a stack trace.
      if (isExiting) return;
      const shown = options.show?.(line) ?? true;
      for (const text of shown === true ? [line] : shown || []) console.log(text);
    });
  }
  const crashed = succeeds(child).then(() => {
    throw new Failure([...(startupLines ?? []), `${name} stopped.`].join("\n"));
  });
  const [readyMessage] = await Promise.race([once(child, "message"), crashed]);
  startupLines = undefined;
  return { readyMessage, crashed };
}

/** Ends every process started here, and lets no new one start. */
export async function endChildren(): Promise<void> {
  isExiting = true;
  await Promise.all(
    [...children].map(async (child) => {
      const deadline = setTimeout(() => child.kill("SIGKILL"), GRACE_MS);
      child.kill();
      await once(child, "exit").catch(() => undefined);
      clearTimeout(deadline);
    }),
  );
}
