// What a deploy asks Cloudflare before it changes anything. Whole deploys are in deploy.test.ts.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DatabaseSync } from "node:sqlite";
import { test } from "node:test";
import { Account } from "../../cli/cloudflare/account.ts";
import { attachDomains } from "../../cli/cloudflare/domains.ts";
import { planDeploy } from "../../cli/cloudflare/preflight.ts";
import { readConfig } from "../../cli/cloudflare/wrangler.ts";
import { checkout } from "../../scripts/paths.ts";
import { scratchFolder } from "../scripts/support.ts";
import { ACCOUNT, FakeCloudflare } from "./cloudflare.ts";

const HOST = "auth.eu.corp.example";
const CONFIG = { name: "keyward", d1_databases: [{ binding: "DB", database_name: "keyward" }] };
const WITH_DOMAIN = { routes: [{ pattern: HOST, custom_domain: true }] };
const workerWith = (...bindings) => ({ secrets: {}, metadata: { bindings }, modules: [] });
const KEYWARD = workerWith({ name: "SESSION_ROOM" });

async function startAccount(state = {}) {
  const database = new DatabaseSync(":memory:");
  const cloudflare = await new FakeCloudflare((list) => list.map((sql) => database.prepare(sql).all())).start();
  Object.assign(cloudflare, state);
  const account = new Account(ACCOUNT, {}, cloudflare.env.CLOUDFLARE_API_BASE_URL);
  const plan = (config = {}, takeOver = false) => planDeploy(account, { ...CONFIG, ...config }, takeOver);
  const attach = ({ domains }, takeOver = false) => attachDomains(account, "keyward", domains, takeOver);
  return { cloudflare, database, plan, attach };
}

for (const [name, state, message] of [
  ["a DNS record", { worker: KEYWARD, dnsRecords: [HOST] }, /has a DNS record/],
  ["another Worker's domain", { domains: [{ hostname: HOST, service: "shop" }] }, /belongs to the Worker shop/],
  ["another program's Worker", { worker: workerWith({ name: "API_KEY" }, { name: "CART" }) }, /another program/],
  ["a Worker with no bindings", { worker: workerWith() }, /another program/],
  [
    "a Worker that uses another database",
    { worker: workerWith({ name: "SESSION_ROOM" }, { name: "DB", id: "1" }), databases: [{ name: "live", uuid: "1" }] },
    /uses the database live, and would be moved to keyward/,
  ],
]) {
  test(`${name} is displaced only with --take-over`, async () => {
    const { cloudflare, plan } = await startAccount(state);
    await assert.rejects(plan(WITH_DOMAIN), message);
    await assert.rejects(plan(WITH_DOMAIN), /--take-over.\nNothing was changed/);
    await plan(WITH_DOMAIN, true);
    assert.deepEqual(cloudflare.changes, []);
  });
}

test("no flag gets past a missing workers.dev name, an unknown zone, or a question that fails", async () => {
  for (const [state, message] of [
    [{ workersDevName: undefined }, /no workers.dev name[^]*workers\/onboarding/],
    [{ zones: [] }, /auth.eu.corp.example is in no zone/],
    ...[/workers\/domains$/, /changeset$/, /settings$/, /d1/].map((failing) => [{ failing }, /stand-in refuses/]),
  ]) {
    const { plan } = await startAccount(state);
    await assert.rejects(plan(WITH_DOMAIN, true), message);
  }
});

test("an empty database is used, and another program's never is", async () => {
  const { database, plan } = await startAccount({ databases: [{ name: "keyward", uuid: "1" }] });
  database.exec("CREATE TABLE _cf_KV (a); CREATE TABLE d1_migrations (a)");
  await plan();
  database.exec("CREATE TABLE users (a)");
  await assert.rejects(plan({}, true), /another program's tables/);
});

test("a Worker that `wrangler secret put` made before the first deploy is ours", async () => {
  const { plan } = await startAccount({ worker: workerWith({ name: "ENCRYPTION_KEY" }) });
  assert.equal((await plan()).routing.workers_dev, true);
});

test("a DNS record that could not be seen before the first upload still stays", async () => {
  const { cloudflare, plan, attach } = await startAccount({ dnsRecords: [HOST] });
  const planned = await plan(WITH_DOMAIN);
  cloudflare.worker = KEYWARD;
  await assert.rejects(attach(planned), /deployed, but not at auth.eu.corp.example[^]*--take-over/);
  assert.deepEqual(cloudflare.dnsRecords, [HOST]);
  await attach(planned, true);
  assert.deepEqual([cloudflare.dnsRecords, cloudflare.domains.length], [[], 1]);
});

test("a new domain joins those that the Worker has, and wrangler is given only the other routes", async () => {
  const domains = [{ hostname: "old.corp.example", service: "keyward" }];
  const { cloudflare, plan, attach } = await startAccount({ worker: KEYWARD, domains });
  const planned = await plan({ routes: [...WITH_DOMAIN.routes, "corp.example/auth/*"] });
  assert.deepEqual(planned.routing, { route: undefined, routes: ["corp.example/auth/*"], workers_dev: false });
  await attach(planned);
  assert.deepEqual(
    cloudflare.domains.map(({ hostname }) => hostname),
    ["old.corp.example", HOST],
  );
});

test("without --domain, a Worker that has one keeps its workers.dev address as it is", async () => {
  const { cloudflare, plan } = await startAccount({
    worker: KEYWARD,
    domains: [{ hostname: HOST, service: "keyward" }],
  });
  for (const enabled of [true, false]) {
    cloudflare.isOnWorkersDev = enabled;
    assert.equal((await plan()).routing.workers_dev, enabled);
  }
});

test("wrangler.toml is read as Windows saves it, and a mistake in it is named by its line", () => {
  const saved = `\uFEFF${readFileSync(join(checkout, "wrangler.toml"), "utf8").replaceAll("\n", "\r\n")}`;
  assert.deepEqual(readConfig(scratchFolder({ "wrangler.toml": saved })).triggers, readConfig(checkout).triggers);
  const broken = scratchFolder({ "wrangler.toml": 'name = "keyward"\nmain = build' });
  assert.throws(() => readConfig(broken), /wrangler\.toml, line 2: /);
});
