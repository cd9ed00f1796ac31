// Makes, in a copy of the crate, the mistakes that its types are there to stop, and sees the compiler refuse each.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { WASM_TARGET } from "../../scripts/build/debian-rust.ts";
import { cache, checkout } from "../../scripts/paths.ts";

// The path is the same each time, so that cargo's folder does not gain a new crate with every run.
const copy = join(cache, "mistakes", encodeURIComponent(checkout));
rmSync(copy, { recursive: true, force: true });
for (const part of ["src", "data", ".cargo", "Cargo.toml", "Cargo.lock"]) {
  cpSync(join(checkout, part), join(copy, part), { recursive: true });
}

function addVariant(file, name, variant) {
  const source = readFileSync(join(copy, file), "utf8");
  writeFileSync(join(copy, file), source.replace(`pub enum ${name} {`, `$& ${variant},`));
}

addVariant("src/access/caller.rs", "Principal", "Newcomer");
addVariant("src/domain/credential.rs", "CredentialKind", 'Newcomer = "newcomer"');
appendFileSync(
  join(copy, "src/store/board.rs"),
  `pub fn no_subject() -> Write { mutation!("DELETE FROM boards") }
   pub fn as_a_query() -> Sql { sql!("DELETE FROM boards") }`,
);
appendFileSync(
  join(copy, "src/service/agent/board.rs"),
  `pub fn raw_write() -> store::Write { store::Write::affecting_nobody(Default::default(), Default::default()) }`,
);
appendFileSync(
  join(copy, "src/reply/agent.rs"),
  `pub fn whole_model(board: &Board) -> bool { serde_json::to_string(board).is_ok() }`,
);

const { stdout, stderr } = spawnSync(
  "cargo",
  ["check", "--locked", "--target", WASM_TARGET, "--message-format=short"],
  { cwd: copy, encoding: "utf8", env: { CARGO_TARGET_DIR: join(checkout, "target"), ...process.env } },
);

function assertRefused(file, complaint) {
  const errors = `${stdout}${stderr}`.split("\n").filter((line) => line.includes(": error"));
  assert.ok(
    errors.some((line) => line.startsWith(file) && complaint.test(line)),
    stderr,
  );
}

test("a new kind of caller does not compile until its capabilities are written down", () => {
  assertRefused("src/access/capability.rs", /Principal::Newcomer` not covered/);
});

test("a new kind of credential does not compile until the caller query has an arm for it", () => {
  assertRefused("src/store/caller.rs", /CredentialKind::Newcomer` not covered/);
});

test("a write cannot be made without saying whom it affects, nor passed off as a query", () => {
  assertRefused("src/store/db/sql.rs", /expected `Write`, found `Mutation`/);
  assertRefused("src/store/db/sql.rs", /changes rows needs `mutation!`.*as_a_query/);
});

test("a service cannot build a write of its own", () => {
  assertRefused("src/service/agent/board.rs", /`affecting_nobody` is private/);
});

test("a model cannot be sent as a reply", () => {
  assertRefused("src/reply/agent.rs", /Board: .*Serialize` is not satisfied/);
});
