// The README's tour, in Chromium, against what `npm run example` starts. The tests are its steps, in order.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { after, test } from "node:test";
import axe from "axe-core";
import { decodeProtectedHeader } from "jose";
import { freePort } from "../../cli/system/port.ts";
import { endChildren, startServer } from "../../cli/system/processes.ts";
import { launchChromium } from "../client/chromium.ts";
import { scratchFolder } from "../scripts/support.ts";
import { appCode, enrollApp } from "../second-factors/support.ts";
import { eventually } from "../support/assertions.ts";
import { Client } from "../support/client.ts";

const MARKUP = "<img src=x onerror=alert(1)>";
const port = await freePort();
const app = `http://localhost:${port}`;

const MODEL_KEY = "muse-key-that-no-sandbox-may-see";
const records = scratchFolder();
const recorder = `${import.meta.resolve("./record-sandbox.ts")}?folder=${encodeURIComponent(records)}`;
const recordOf = (wall, kind) => readFileSync(path.join(records, `${wall.split("/").at(-1)}.${kind}`), "latin1");

after(endChildren);
const [openTab] = await Promise.all([
  launchChromium(),
  startServer(
    "The example",
    [process.execPath, `--import=${recorder}`, path.join(import.meta.dirname, "run.ts"), String(port)],
    {
      show: () => false,
      env: { MODEL_KEY },
    },
  ),
]);
const [ann, bob, eve] = [await openTab(), await openTab(), await openTab()];
let wallUrl;

const button = (page, name) => page.getByRole("button", { name });
const heading = (page, name) => page.getByRole("heading", { name }).waitFor();
const inFrame = (page, text) => page.frameLocator("iframe").getByText(text).first().waitFor();

/** No markup of a user's has become an element, nothing overflows, and axe finds nothing serious. */
async function inspect(page, name) {
  assert.equal(await page.locator("img").count(), 0);
  assert.ok(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"), `${name} is too wide`);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate("axe.run({ iframes: false, resultTypes: ['violations'] })");
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    serious.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
    [],
  );
  if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
}

async function visitProvider(page, address, email, name) {
  await page.goto(address);
  await button(page, "Continue with Local test account").click();
  await page.getByLabel("E-mail address").fill(email);
  await page.getByLabel("Name").fill(name);
  await button(page, "Sign in").click();
}

async function signIn(page, ...person) {
  await visitProvider(page, ...person);
  await button(page, "Sign out").waitFor();
}

async function invitation(role) {
  await ann.getByLabel("Their role").selectOption(role);
  const [reply] = await Promise.all([
    ann.waitForResponse((made) => made.status() === 201),
    button(ann, "Make link").click(),
  ]);
  const link = `${app}/join#${(await reply.json()).shareLink.token}`;
  await eventually(async () => assert.equal(await ann.getByLabel("Invitation link").inputValue(), link));
  return link;
}

async function pin(page, text) {
  await page.getByLabel("Note").fill(text);
  await button(page, "Pin it").click();
}

test("a refused sign-in is explained", async () => {
  await ann.goto(`${app}/login?error=not_allowed`);
  await ann.getByText("may not sign in here").waitFor();
  await button(ann, "Continue with").waitFor();
  await inspect(ann, "sign-in");
});

test("a newcomer signs in, makes a wall and sees its iframe", async () => {
  await signIn(ann, app, "ann@corp.example", "Ann Okafor");
  assert.equal(ann.url(), `${app}/`);
  await ann.getByLabel("Name of a new wall").fill(`Launch ${MARKUP}`);
  await button(ann, "Create wall").click();
  await heading(ann, `Launch ${MARKUP}`);
  await inFrame(ann, "No notes yet");
  wallUrl = ann.url();
  await pin(ann, "Write the release notes");
  await inFrame(ann, "Write the release notes");
});

test("the sandbox uses the model through the broker, and its key is not in its environment, files or traffic", async () => {
  await button(ann, "Suggest one").click();
  await inFrame(ann, "Ask two users what confused them");

  const { folder, env } = JSON.parse(recordOf(wallUrl, "json"));
  const files = readdirSync(folder)
    .map((name) => readFileSync(path.join(folder, name), "latin1"))
    .join();
  const traffic = recordOf(wallUrl, "traffic");
  // Each search is shown to work, by finding what should be there.
  assert.match(env.MUSE_API_KEY, /^kwb_/);
  assert.match(files, /Ask two users/);
  assert.ok(traffic.includes(env.MUSE_API_KEY) && traffic.includes("prompt_tokens"));
  for (const searched of [JSON.stringify(env), files, traffic]) assert.ok(!searched.includes(MODEL_KEY));
});

test("an event without Keyward's signature is refused", async () => {
  const body = JSON.stringify({ type: "work_session.terminate", data: { target: wallUrl.split("/").at(-1) } });
  assert.equal((await fetch(`${app}/webhooks/keyward`, { method: "POST", body })).status, 401);
});

test("an invited person joins, both see each other, and what they type stays text", async () => {
  await signIn(bob, await invitation("collaborator"), "bob@corp.example", MARKUP);
  await inspect(bob, "join");
  await button(bob, "Join the wall").click();
  await bob.getByText("owner · here").waitFor();
  await ann.getByRole("listitem").filter({ hasText: MARKUP }).getByText("collaborator · here").waitFor();
  await pin(bob, MARKUP);
  await inFrame(ann, MARKUP);
  await inspect(ann, "wall");
  await button(bob, "Terminal").click();
  await inFrame(bob, "note from collaborator");
});

test("a stranger gets no wall, no iframe and no sandbox, and a token of her own opens nothing", async () => {
  await signIn(eve, wallUrl, "eve@corp.example", "Eve");
  await heading(eve, "There is no such wall");
  assert.equal(await eve.locator("iframe").count(), 0);
  await inspect(eve, "stranger");

  const { token } = JSON.parse(await eve.evaluate("Object.values(localStorage)[0]")).state;
  const launch = (headers) => fetch(`${app}/api${new URL(wallUrl).pathname}/sandbox`, { method: "POST", headers });
  assert.deepEqual(
    [(await launch({})).status, (await launch({ authorization: `Bearer ${token}` })).status],
    [401, 403],
  );

  await eve.goto(app);
  await eve.getByLabel("Name of a new wall").fill("Mine");
  await button(eve, "Create wall").click();
  const [anns, eves] = await Promise.all(
    [ann, eve].map(async (page) => new URL(await page.locator("iframe").getAttribute("src"))),
  );
  assert.equal((await fetch(anns)).status, 200);
  assert.equal(decodeProtectedHeader(anns.searchParams.get("token")).alg, "EdDSA");
  for (const search of ["", eves.search]) assert.equal((await fetch(anns.origin + anns.pathname + search)).status, 401);

  // Where axe can reach it: the app's frame lets no script run.
  await eve.goto(anns.href);
  await eve.getByText(MARKUP).waitFor();
  await inspect(eve, "iframe");
});

test("a viewer sees the wall, and the gateway keeps her out of the terminal", async () => {
  await eve.setViewportSize({ width: 360, height: 700 });
  await eve.emulateMedia({ colorScheme: "dark" });
  await eve.goto(await invitation("viewer"));
  await button(eve, "Join the wall").click();
  await inFrame(eve, "Write the release notes");
  assert.equal(await eve.getByLabel("Note").count(), 0);
  await inspect(eve, "viewer");
  await button(eve, "Terminal").click();
  await inFrame(eve, "This needs the role collaborator");
});

test("removal ends the live view", async () => {
  await button(ann, `Remove ${MARKUP}`).click();
  await heading(bob, "You no longer have access");
  assert.equal(await bob.locator("iframe").count(), 0);
  await button(ann, `Remove ${MARKUP}`).waitFor({ state: "detached" });
});

test("someone with an authenticator app is asked for its code", async () => {
  const [[key, stored]] = await bob.evaluate(() => Object.entries(localStorage));
  const person = new Client(key.replace("keyward:", ""), { authorization: `Bearer ${JSON.parse(stored).state.token}` });
  const { secret } = await enrollApp(person);
  await button(bob, "Sign out").click();
  await visitProvider(bob, app, "bob@corp.example", MARKUP);
  await heading(bob, "One more step");
  await inspect(bob, "second-step");
  await bob.getByLabel("The code").fill(appCode(secret, 1));
  await button(bob, "Continue").click();
  await button(bob, "Sign out").click();
  await heading(bob, "Sign in to Pinboard");
});

test("two tabs replace a token that is due, both stay live, and both sign out together", async () => {
  const second = await ann.context().newPage();
  await second.goto(app);
  await second.getByRole("link", { name: MARKUP }).waitFor();
  await inspect(second, "home");

  const storedToken = async (page) => JSON.parse(await page.evaluate("Object.values(localStorage)[0]")).state.token;
  const old = await storedToken(ann);
  await second.evaluate(() => {
    const [[key, text]] = Object.entries(localStorage);
    localStorage.setItem(key, text.replace(/"refreshAt":[\d.]+/, '"refreshAt":1'));
    // The tab that writes gets no event, and here both must find out at once.
    dispatchEvent(new StorageEvent("storage"));
  });
  await eventually(async () => {
    const tokens = [await storedToken(ann), await storedToken(second)];
    assert.ok(tokens[0] !== old && tokens[0] === tokens[1]);
  });
  await second.getByRole("link", { name: MARKUP }).click();
  await pin(second, "From the second tab");
  await inFrame(ann, "From the second tab");

  await button(second, "End wall").click();
  await Promise.all([ann, eve].map((page) => heading(page, "This wall has ended")));
  // The back end removes a sandbox's folder once its process has ended.
  const { folder } = JSON.parse(recordOf(wallUrl, "json"));
  await eventually(async () => assert.equal(existsSync(folder), false));
  await button(second, "Sign out").click();
  await heading(ann, "Sign in to Pinboard");
});
