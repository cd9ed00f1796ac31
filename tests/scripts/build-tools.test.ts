import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { test } from "node:test";
import { BINDGEN_CRATE } from "../../scripts/build/bindgen.ts";
import { fillShim } from "../../scripts/build/bundle.ts";
import { cargoBuild } from "../../scripts/build/cargo.ts";
import { downloadWasmBindgen, hasVersion } from "../../scripts/build/download.ts";
import { lockedVersion } from "../../scripts/build/lock-file.ts";
import { checkout } from "../../scripts/paths.ts";
import { scratchFolder } from "./support.ts";

function writeProgram(path: string, script: string): void {
  writeFileSync(path, `#!/bin/sh\n${script}\n`);
  chmodSync(path, 0o755);
}

test("the small wasm-bindgen has the version that the Worker needs", () => {
  assert.equal(lockedVersion("wasm-bindgen-cli-support", BINDGEN_CRATE), lockedVersion("wasm-bindgen"));
});

test("a download is kept only if it runs and has the right version", async (t) => {
  const server = createServer((request, response) => {
    const version = request.url!.split("/")[1];
    if (version === "0.0.1") return void response.writeHead(404).end();
    if (version === "0.0.2") return void response.end("<h1>Blocked</h1>");
    if (version === "0.0.3") return void response.destroy();
    const cwd = scratchFolder();
    const name = basename(request.url!, ".tar.gz");
    mkdirSync(join(cwd, name));
    writeProgram(join(cwd, name, "wasm-bindgen"), "echo wasm-bindgen 0.0.5");
    response.end(execFileSync("tar", ["-cz", name], { cwd }));
  }).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  process.env.WASM_BINDGEN_RELEASES = ` http://127.0.0.1:${(server.address() as AddressInfo).port}/ `;

  const folder = scratchFolder();
  const program = join(folder, "wasm-bindgen");
  for (const version of ["0.0.1", "0.0.2", "0.0.3", "0.0.4"]) {
    assert.equal(await downloadWasmBindgen(version, program), false, version);
    assert.deepEqual(readdirSync(folder), []);
  }
  assert.equal(await downloadWasmBindgen("0.0.5", program), true);
  assert.ok(await hasVersion(program, "0.0.5"));
});

test("a shim of another shape stops the build", () => {
  assert.throws(() => fillShim("export default {};", ""), /no longer has "\$HANDLERS"/);
});

test("a failed compilation shows the compiler's words, and none of its progress", async () => {
  const cwd = scratchFolder({
    "Cargo.toml": '[package]\nname = "tiny"\nedition = "2024"\n[lib]\npath = "lib.rs"',
    "lib.rs": 'pub const COUNT: u8 = "three";',
  });
  const build = () => cargoBuild(["--target-dir=target"], () => {}, { cwd });
  await assert.rejects(build(), {
    message: /^error\[E0308\]: mismatched types\n.*lib\.rs:1:23[^]*`cargo rustc .*` failed\.$/,
  });
  writeFileSync(join(cwd, "lib.rs"), "pub const COUNT: u8 = 3;");
  assert.match((await build())[0], /libtiny\.rlib$/);
});

test("outside CI, neither apt nor sudo runs unasked", () => {
  const folder = scratchFolder();
  const calls = join(folder, "calls");
  writeProgram(join(folder, "apt-get"), `[ "$1" = --version ] || echo "$*" >> "${calls}"`);
  writeProgram(join(folder, "sudo"), `echo sudo >> "${calls}"; [ "$1" = --non-interactive ] || exec "$@"`);
  const script = `const apt = await import("./scripts/build/apt.ts"); await apt.installWithApt("It needs a", ["a"]);`;
  const install = (CI: string) =>
    spawnSync(process.execPath, ["--input-type=module", "--eval", script], {
      cwd: checkout,
      env: { PATH: `${folder}:/usr/bin:/bin`, CI },
      encoding: "utf8",
    });

  for (const outsideCi of ["", "false"]) assert.match(install(outsideCi).stderr, /no terminal[^]*apt-get install a/);
  assert.ok(!existsSync(calls));
  assert.equal(install("true").status, 0);
  assert.match(readFileSync(calls, "utf8"), /install --yes --no-install-recommends a/);
});
