// Chromium in front of a running Keyward. Every tab is watched: an error or a breach of the CSP fails its test.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { after } from "node:test";
import type { BrowserContext, BrowserContextOptions, Locator, Page } from "playwright-core";
import { CONFIRMATION_MS } from "../../console/src/ui/confirmation.ts";
import { startChromium } from "../support/chromium.ts";
import { assertStatus, eventually, freshEmail, ROOT, startKeyward } from "../support/index.ts";
import type { GitHubAccount, Keyward, Options, Role } from "../support/index.ts";
import { WAIT_TIMEOUT_MS } from "../support/timeout.ts";
import { faultsOfRequest } from "./request-check.ts";
import { settled, watchRequests } from "./settled.ts";

export const PASSWORD = "plum orbit canvas thistle";
export const SETUP_TOKEN = "test-setup-token-7be1c04d92a35f68e0c4";
export const MARKUP = "<img src=x onerror=alert(1)>";

const browser = await startChromium();
after(() => browser.close());

const tabs = new Map<Keyward, BrowserContext[]>();

/** A Keyward whose front end is the console. */
export async function startWithConsole(options: Options = {}): Promise<Keyward> {
  assert.ok(fs.existsSync(path.join(ROOT, "build/assets/console/index.html")), 'Run "npm run build" first');
  // Hooks run in order. A tab that outlived its Worker would log failed requests.
  after(() => Promise.all((tabs.get(keyward) ?? []).map((context) => context.close())));
  const keyward = await startKeyward({ ...options, settings: { FRONTEND_URL: undefined, ...options.settings } });
  return keyward;
}

/** A confirmation would otherwise come and go during a stall, before the test has looked for it. */
const LASTING_CONFIRMATIONS = `{
  const real = setTimeout;
  globalThis.setTimeout = (action, delay, ...rest) =>
    real(action, delay === ${CONFIRMATION_MS} ? ${WAIT_TIMEOUT_MS} : delay, ...rest);
}`;

let visitors = 0;

/** A browser profile with its own cookies and IP address. It closes with the test that opened it. */
export async function openTab(keyward: Keyward, options: BrowserContextOptions = {}): Promise<Page> {
  visitors += 1;
  const context = await browser.newContext({
    baseURL: keyward.url,
    extraHTTPHeaders: { "cf-connecting-ip": `203.0.113.${visitors}` },
    permissions: ["clipboard-read", "clipboard-write"],
    reducedMotion: "reduce",
    ...options,
  });
  tabs.set(keyward, [...(tabs.get(keyward) ?? []), context]);
  context.setDefaultTimeout(WAIT_TIMEOUT_MS);
  await watchRequests(context);
  await context.addInitScript(LASTING_CONFIRMATIONS);
  const complaints: string[] = [];
  context.on("weberror", (error) => complaints.push(String(error.error().stack)));
  context.on("dialog", (dialog) => {
    complaints.push(`A script opened a dialog: ${dialog.message()}`);
    void dialog.dismiss();
  });
  context.on("console", (message) => {
    // Chromium logs every refusal by the API, such as the 401 that means "not signed in".
    const isApiReply = /^Failed to load resource/.test(message.text()) && !/\/console\//.test(message.location().url);
    if (message.type() === "error" && !isApiReply) complaints.push(message.text());
  });
  context.on("request", (request) => {
    if (request.resourceType() !== "fetch") return;
    complaints.push(...faultsOfRequest(request.method(), new URL(request.url()), request.postDataJSON()));
  });
  after(async () => {
    await context.close();
    assert.deepEqual(complaints, []);
  });
  return context.newPage();
}

/** Plays this person at GitHub's own pages, for every sign-in that the tab starts from now on. */
export async function beAtGitHub(keyward: Keyward, page: Page, account: string | GitHubAccount): Promise<void> {
  const isStart = (url: URL) => url.pathname === "/auth/github";
  await page.unrouteAll();
  await page.route(
    (url) => isStart(url) || url.hostname === "github.com",
    async (route) => {
      const url = new URL(route.request().url());
      // Playwright does not see where a redirect leads, so the first one is followed here.
      const authorization = isStart(url) ? (await route.fetch({ maxRedirects: 0 })).headers().location! : url;
      const callback = await keyward.github.approve(authorization, account);
      await route.fulfill({ status: 302, headers: { location: callback.href } });
    },
  );
}

export async function createAccount(keyward: Keyward, role: Role = "member", name = `A ${role}`) {
  const email = freshEmail(role);
  const reply = await keyward.platform().post("/api/admin/users", { email, name, password: PASSWORD });
  const { id } = assertStatus(reply, 201) as { id: string };
  await keyward.db.run("UPDATE users SET role = ?, onboarding_completed = 1 WHERE id = ?", role, id);
  return { id, email, name };
}

/** A tab that holds this person's login session, for tests that are not about signing in. */
export async function openTabAs(keyward: Keyward, token: string, at: string, options: BrowserContextOptions = {}) {
  const page = await openTab(keyward, options);
  await page.context().addCookies([{ name: "mc-session", value: token, url: options.baseURL ?? keyward.url }]);
  await page.goto(`/console/${at}`);
  return page;
}

type Scope = Page | Locator;

export const dialog = (page: Page) => page.getByRole("dialog");
export const card = (page: Page, name: string) => page.getByRole("region", { name, exact: true });
export const row = (scope: Scope, text: string) => scope.getByRole("row").filter({ hasText: text });
export const press = (scope: Scope, name: string | RegExp) => click(scope.getByRole("button", { name, exact: true }));
export const follow = (scope: Scope, name: string | RegExp) => click(scope.getByRole("link", { name, exact: true }));
export const see = (scope: Scope, text: string | RegExp) => scope.getByText(text).first().waitFor();
export const gone = (locator: Locator) => locator.filter({ visible: true }).first().waitFor({ state: "hidden" });
export const atPage = (page: Page, name: string) =>
  page.getByRole("heading", { level: 1, name, exact: true }).waitFor();

/** Follows a link of the menu, and first opens its group if that is closed. */
export async function goTo(page: Page, name: string | RegExp): Promise<void> {
  const menu = page.getByRole("navigation", { name: "Pages" });
  const link = page.getByRole("link", { name, exact: true, includeHidden: true });
  await menu.locator(link).waitFor({ state: "attached" });
  await loaded(page);
  const closed = menu.locator("div").filter({ has: link }).getByRole("button", { expanded: false });
  if ((await closed.count()) > 0) await closed.click();
  await follow(menu, name);
}

/** Waits until the page shows the answer to every request that it has sent. */
export async function loaded(page: Page): Promise<void> {
  await gone(page.locator('[aria-label="Loading"]'));
  await settled(page);
}

/**
 * A list keeps its old rows while it reloads, so until then a locator can match a row that is about to go, or two rows.
 * Content that arrives between the mouse's down and up would also move the target, and the click be lost unnoticed.
 */
async function only(target: Locator): Promise<Locator> {
  await target.first().waitFor();
  await loaded(target.page());
  await eventually(async () => assert.equal(await target.count(), 1, `${String(target)} must match one element`));
  return target;
}

async function click(target: Locator): Promise<void> {
  await (await only(target)).click();
}

export async function shown(scope: Scope, name: string): Promise<string> {
  return (await only(scope.getByRole("figure", { name }).locator("pre"))).innerText();
}

export async function fill(scope: Scope, fields: Record<string, string>): Promise<void> {
  const inputs = Object.entries(fields).map(([label, value]) => ({
    input: scope.getByLabel(label, { exact: true }),
    value,
  }));
  if (inputs[0]) await only(inputs[0].input);
  for (const { input, value } of inputs) await input.fill(value);
}

/** Presses the dialog's button, and waits for the dialog to close and for the page to show the change. */
export async function confirm(page: Page, name: string): Promise<void> {
  await press(dialog(page), name);
  await gone(dialog(page));
  await settled(page);
}

export async function signIn(page: Page, login: string, password = PASSWORD): Promise<void> {
  await fill(page, { "E-mail or username": login, Password: password });
  await page.keyboard.press("Enter");
}

export function signedInAs(page: Page, name: string): Promise<void> {
  return see(page.getByRole("group", { name: "Signed in as" }), name);
}

/** As the OAuth routes take their input. */
export function postForm(keyward: Keyward, path: string, fields: Record<string, string>) {
  const client = keyward.client({ "content-type": "application/x-www-form-urlencoded" });
  return client.post(path, undefined, { raw: String(new URLSearchParams(fields)) });
}
