// Holds every crate of the Worker's build to the licences that deny.toml allows. `cargo deny` does the same and more,
// but it takes minutes to compile.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "smol-toml";
import { WASM_TARGET } from "../build/debian-rust.ts";
import { checkout } from "../paths.ts";

export interface Crate {
  name: string;
  version: string;
  license: string | null;
  /** It is null for a crate of this repository. */
  source: string | null;
}

export function allowedLicences(): string[] {
  const { licenses } = parse(readFileSync(join(checkout, "deny.toml"), "utf8"));
  return (licenses as { allow: string[] }).allow;
}

/** Reads an SPDX expression, in which AND binds more tightly than OR. Older crates write OR as a slash. */
function isSatisfied(expression: string, allowed: string[]): boolean {
  const innermost = /\(([^()]*)\)/.exec(expression);
  if (innermost) {
    const [group, inner = ""] = innermost;
    const outcome = isSatisfied(inner, allowed) ? " <allowed> " : " <refused> ";
    return isSatisfied(expression.replace(group, outcome), allowed);
  }
  const isAllowed = (licence: string) => ["<allowed>", ...allowed].includes(licence.trim());
  return expression.split(/ OR |\//).some((choice) => choice.split(" AND ").every(isAllowed));
}

/** Gives a line for each outside crate that cannot be used under the allowed licences. */
export function licenceProblems(crates: Crate[], allowed: string[]): string[] {
  return crates
    .filter(({ source, license }) => source !== null && !isSatisfied(license ?? "", allowed))
    .map(
      ({ name, version, license }) => `${name} ${version}: deny.toml does not allow ${license ?? "an unnamed licence"}`,
    );
}

if (import.meta.main) {
  const args = ["metadata", "--locked", "--format-version=1", `--filter-platform=${WASM_TARGET}`];
  const metadata = execFileSync("cargo", args, { cwd: checkout, encoding: "utf8", maxBuffer: Infinity });
  const problems = licenceProblems((JSON.parse(metadata) as { packages: Crate[] }).packages, allowedLicences());
  for (const problem of problems) console.error(problem);
  if (problems.length > 0) process.exitCode = 1;
}
