import { globSync, statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join, matchesGlob, relative, resolve } from "node:path";
import { Failure } from "../../cli/failure.ts";
import { tryRun } from "../../cli/system/processes.ts";
import { announce } from "../../cli/terminal/output.ts";
import { checkout } from "../paths.ts";

// A test file spends part of its time waiting for workerd, so it takes more files than cores to keep them busy.
const CONCURRENCY = Math.min(availableParallelism() + 2, 8);
const HUNG_TEST_MS = 600_000;
/** These take a minute or more. One that started last would leave the other cores idle until it ended. */
const SLOW_FILES = "tests/{sweeps/*,routes/*,fuzz/*,model/*,package/*,stored-data/backup.test.ts}";
const TEST_ENV = {
  WRANGLER_SEND_METRICS: "false",
  CLOUDFLARE_CF_FETCH_ENABLED: "false",
  // Every process would otherwise strip the same types, and compile the same large packages.
  NODE_COMPILE_CACHE: join(checkout, "build", "test-cache", "compiled"),
};

export function findTestFiles(paths: string[]): string[] {
  return paths.flatMap((typed) => {
    const path = resolve(checkout, typed);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isFile()) return [path];
    const files = stats ? globSync("**/*.test.ts", { cwd: path }) : [];
    if (files.length === 0) throw new Failure(`There is no test file at ${typed}.`);
    return files.sort().map((file) => join(path, file));
  });
}

/** Node sorts the files that it is given, and an absolute path sorts before a relative one. */
function slowFirst(file: string): string {
  const path = relative(checkout, file);
  return matchesGlob(path, SLOW_FILES) ? file : path;
}

export function runTestFiles(files: string[], namePattern?: string): Promise<boolean> {
  announce(`Running ${files.length} test ${files.length === 1 ? "file" : "files"}`);
  return tryRun(
    [
      process.execPath,
      "--test",
      `--test-concurrency=${CONCURRENCY}`,
      `--test-timeout=${HUNG_TEST_MS}`,
      `--test-reporter=${import.meta.resolve("./reporter.ts")}`,
      ...(namePattern === undefined ? [] : [`--test-name-pattern=${namePattern}`]),
      ...files.map(slowFirst),
    ],
    { cwd: checkout, env: TEST_ENV },
  );
}
