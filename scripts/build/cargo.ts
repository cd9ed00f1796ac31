import { stripVTControlCharacters } from "node:util";
import { Failure } from "../../cli/failure.ts";
import { capture, type ProcessOptions } from "../../cli/system/processes.ts";
import { checkout } from "../paths.ts";
import type { Report } from "./progress.ts";

interface Message {
  reason: string;
  filenames?: string[];
  executable?: string | null;
}

/** These make cargo draw its progress bar into a pipe. */
const PROGRESS_BAR = { CARGO_TERM_PROGRESS_WHEN: "always", CARGO_TERM_PROGRESS_WIDTH: "120" };
const ROUTINE = /^ +(Blocking|Building|Compiling|Downloaded|Downloading|Fetch|Finished|Updating) /;

interface BuildOptions extends ProcessOptions {
  /** Called when only the crate that was asked for is left to compile. */
  onLastCrate?: () => void;
}

function follow(line: string, report: Report, { onLastCrate }: BuildOptions): void {
  const [, done, total] = /^ +Building \[.*\] +(\d+)\/(\d+)/.exec(line) ?? [];
  if (total) report(`${done} of ${total} parts`);
  else if (/^ +(Downloading|Updating) /.test(line)) report("downloading");
  else if (/^ +Blocking /.test(line)) report("waiting for another cargo");
  if (Number(done) + 1 === Number(total)) onLastCrate?.();
}

/**
 * Builds one crate, and gives its files. Of all that the compiler prints, only errors and warnings are shown. Unlike
 * `cargo build`, `cargo rustc` takes `--crate-type`.
 */
export async function cargoBuild(args: string[], report: Report, options: BuildOptions = {}): Promise<string[]> {
  const remarks: string[] = [];
  const { ok, stdout } = await capture(["cargo", "rustc", "--message-format=json-render-diagnostics", ...args], {
    cwd: checkout,
    ...options,
    env: { ...PROGRESS_BAR, ...options.env },
    onErrorLine(printed) {
      const line = stripVTControlCharacters(printed);
      follow(line, report, options);
      // Cargo wipes its bar with a line of spaces.
      if (!ROUTINE.test(line) && !/^ +$/.test(line)) remarks.push(line);
    },
  });
  const said = remarks.join("\n").trim();
  if (!ok) throw new Failure(`${said}\n\n\`cargo rustc ${args.join(" ")}\` failed.`.trim());
  if (said) console.error(said);
  const messages = stdout.match(/^\{.*/gm)?.map((line) => JSON.parse(line) as Message) ?? [];
  const built = messages.findLast(({ reason }) => reason === "compiler-artifact");
  return built?.executable ? [built.executable] : (built?.filenames ?? []);
}
