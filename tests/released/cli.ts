// The `keyward` command, by its help and by how it reads its arguments.
import assert from "node:assert/strict";
import path from "node:path";
import manifest from "../../package.json" with { type: "json" };
import { assertExit, cliWith } from "../cli/support.ts";
import { ROOT } from "../support/index.ts";

const cli = cliWith({}, [process.execPath, path.join(ROOT, manifest.bin.keyward)]);
const UNKNOWN_FLAG = "--no-such-flag";

const helpOf = async (words: string[]) => assertExit(await cli.run([...words, "--help"]), 0).stdout;

/** The first column of the indented rows in a help text. */
const rowsOf = (help: string) => [...help.matchAll(/^ {2}(\S+(?: \S+)*)/gm)].map((match) => match[1]);

/** Each command's name, with the names of its arguments. One in brackets is optional. */
function commandsIn(help: string): Map<string, string[]> {
  const commands = rowsOf(help).filter((row) => /^[a-z]/.test(row));
  const isName = (word: string) => /^[a-z]/.test(word);
  const split = commands.map((row) => row.split(" "));
  return new Map(split.map((words) => [words.filter(isName).join(" "), words.filter((word) => !isName(word))]));
}

/** Each command's arguments and flags. A flag that takes a value is recorded with one. */
export async function describeCli() {
  const help = await helpOf([]);
  const record = { keyward: { variables: [...new Set(help.match(/\bKEYWARD_\w+/g))] } };
  for (const [name, args] of commandsIn(help)) {
    const rows = rowsOf(await helpOf(name.split(" "))).filter((row) => row.startsWith("--") && row !== "--help");
    record[name] = { arguments: args, flags: rows.map((row) => row.replace(/ .*/, "=1")) };
  }
  return record;
}

/**
 * The command stops at its first objection, before it does anything. So when it objects to an unknown flag at the end,
 * it has accepted all the flags before that one.
 */
async function objectionTo(name: string, flags: string[]): Promise<string | undefined> {
  const { code, stderr } = await cli.run([...name.split(" "), ...flags, UNKNOWN_FLAG]);
  if (code === 2 && stderr.includes(UNKNOWN_FLAG)) return undefined;
  return flags.includes("--json") && stderr.startsWith("{") ? JSON.parse(stderr).error : `exit ${code}, ${stderr}`;
}

/** Most commands have the same flags in several releases, and each try starts a process. */
const objections = new Map<string, string | undefined>();

export async function cliBreaks({ keyward, ...commands }): Promise<string[]> {
  // If unknown flags were ever ignored, commands such as `deploy` would really run. A harmless one shows that first.
  assert.equal(await objectionTo("whoami", []), undefined);
  const help = await helpOf([]);
  const present = commandsIn(help);
  const needed = (args: string[]) => args.filter((name) => !name.startsWith("[")).length;
  const found = keyward.variables.filter((name) => !help.includes(name)).map((name) => `${name}: is gone`);
  for (const [name, before] of Object.entries(commands)) {
    const args = present.get(name);
    if (!args) {
      found.push(`${name}: is gone`);
      continue;
    }
    if (args.length < before.arguments.length) found.push(`${name}: takes fewer arguments`);
    if (needed(args) > needed(before.arguments)) found.push(`${name}: needs more arguments`);
    const line = [name, ...before.flags].join(" ");
    if (!objections.has(line)) objections.set(line, await objectionTo(name, before.flags));
    const objection = objections.get(line);
    if (objection) found.push(`${name}: ${objection}`);
  }
  return found;
}

export const printedVersion = async () => assertExit(await cli.run("--version"), 0).stdout.trim();
