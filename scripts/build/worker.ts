import { existsSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../../cli/failure.ts";
import { capture } from "../../cli/system/processes.ts";
import { announce } from "../../cli/terminal/output.ts";
import { cache, checkout } from "../paths.ts";
import { ensureBindgen } from "./bindgen.ts";
import { BuildCache, hashInputs } from "./build-cache.ts";
import { bundle, readShim } from "./bundle.ts";
import { cargoBuild } from "./cargo.ts";
import { WASM_TARGET } from "./debian-rust.ts";
import { step, type Report } from "./progress.ts";
import { rustVersion } from "./rust.ts";
import { shrink, SHRINK_FLAGS } from "./shrink.ts";

const OUTPUT = "build/worker";
const INPUTS = [
  "src",
  "data",
  "Cargo.toml",
  "Cargo.lock",
  ".cargo",
  "scripts/build/bindgen.ts",
  "scripts/build/bundle.ts",
  "scripts/build/worker.ts",
];

async function currentInputs(dev: boolean): Promise<string> {
  const flags = Object.entries(process.env).filter(([name]) => /RUSTFLAGS$|^CARGO_PROFILE_/.test(name));
  const optimizers = ["binaryen", "esbuild"].map((name) =>
    readFileSync(join(checkout, "node_modules", name, "package.json"), "utf8"),
  );
  return hashInputs(checkout, INPUTS, [dev, await rustVersion(), flags.sort(), optimizers, SHRINK_FLAGS]);
}

/** Cargo goes by file times, so in a target folder that clones share it can take another clone's code for ours. */
export function forceRebuildIfTargetIsShared(): void {
  if (process.env.CARGO_TARGET_DIR) utimesSync(join(checkout, "src", "lib.rs"), new Date(), new Date());
}

async function compile(dev: boolean, report: Report, onLastCrate: () => void): Promise<string> {
  forceRebuildIfTargetIsShared();
  // Only the fuzzer needs the crate as a Rust library. Leaving that out saves time, but makes the optimized Worker 8%
  // larger once it is gzipped.
  const args = ["--lib", `--target=${WASM_TARGET}`, dev ? "--crate-type=cdylib" : "--release"];
  const env = {
    // workers-rs expects the macros of wasm-bindgen to take their futures from js-sys.
    WASM_BINDGEN_USE_JS_SYS: "1",
    // Preparing for later edits slows a build down, and most who start Keyward for the first time make none.
    ...(!existsSync(join(checkout, OUTPUT)) && { CARGO_INCREMENTAL: "0" }),
  };
  const files = await cargoBuild(args, report, { env, onLastCrate });
  const wasm = files.find((file) => file.endsWith(".wasm"));
  if (!wasm) throw new Failure("Cargo made no wasm file.");
  return wasm;
}

export async function buildWorker(dev: boolean): Promise<void> {
  const output = join(checkout, OUTPUT);
  const builds = new BuildCache(join(cache, "builds"));
  const inputs = await currentInputs(dev);
  if (builds.restore(inputs, output)) return announce("The Worker's build is up to date");

  // The dependencies use every core, but the Worker's own crate mostly uses one. A tool can be compiled beside that.
  const { promise: coreIsFree, resolve: freeCore } = Promise.withResolvers<undefined>();
  const onLastCrate = () => freeCore(undefined);
  const [wasm, bindgen, shim] = await Promise.all([
    step(`Compiling the Worker, ${dev ? "unoptimized" : "optimized"}`, (report) =>
      compile(dev, report, onLastCrate),
    ).finally(onLastCrate),
    ensureBindgen(coreIsFree),
    readShim(),
  ]);
  await step("Packing the Worker", async () => {
    rmSync(output, { recursive: true, force: true });
    const bound = await capture(bindgen(wasm, output));
    if (!bound.ok) throw new Failure(`${bound.output}\nwasm-bindgen failed.`);
    await bundle(output, shim);
    // `keyward deploy` uploads whichever build it finds, so the quick one is marked.
    if (dev) writeFileSync(join(output, "unoptimized"), "");
    else await shrink(join(output, "index_bg.wasm"));
  });
  // A file saved meanwhile may or may not be in this build.
  if (inputs === (await currentInputs(dev))) builds.store(inputs, output);
}
