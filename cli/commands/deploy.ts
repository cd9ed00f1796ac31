import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { Account } from "../cloudflare/account.ts";
import { Deployment, DEPLOYMENT_OPTION, PRODUCTION_SETTINGS_FILE } from "../cloudflare/deployment.ts";
import { attachDomains, splitRoutes } from "../cloudflare/domains.ts";
import { planDeploy, type DeployPlan } from "../cloudflare/preflight.ts";
import { isClaimed, migrate, provision } from "../cloudflare/resources.ts";
import { printSecretNotes, secretsToUpload } from "../cloudflare/secrets.ts";
import { checkBundle, upload } from "../cloudflare/upload.ts";
import { requireBuilt } from "../cloudflare/wrangler.ts";
import { command, type CommandResult } from "../command.ts";
import { callbackLines, callbacksOf } from "../doctor/callbacks.ts";
import { formatFinding, hasError } from "../doctor/finding.ts";
import { checkSettings, type SettingsReport } from "../doctor/settings.ts";
import { Failure, usageError } from "../failure.ts";
import { MAIL_BINDING } from "../local/mail.ts";
import { setupLink } from "../local/run.ts";
import { originOf, UNKNOWN_ADDRESS } from "../server/address.ts";
import { newSecret, readSettings, secretsToGenerate } from "../settings/file.ts";
import type { Settings } from "../settings/syntax.ts";
import { announce, printNote } from "../terminal/output.ts";

/** A bad setting would take the whole deployment down, so it stops the deploy before anything is changed. */
async function requireGoodSettings({ config, settingsFile }: Deployment, settings: Settings): Promise<SettingsReport> {
  announce(`Checking ${settingsFile}`);
  // The check uses placeholders for the generated secrets, which Cloudflare has already or is about to get.
  const placeholders = Object.fromEntries(secretsToGenerate(Object.keys(settings)).map((name) => [name, newSecret()]));
  const report = await checkSettings(config, { ...placeholders, ...settings }, { isProduction: true });
  if (hasError(report.findings)) {
    throw new Failure([...report.findings.map(formatFinding), "Nothing was changed."].join("\n"));
  }
  printNote(...report.findings.map(formatFinding));
  return report;
}

function hostnameOf(typed: string): string {
  const { hostname, port } = new URL(originOf(typed, "--domain"));
  const name = hostname.replace(/\.$/, "");
  if (name.endsWith(".workers.dev")) throw usageError("Leave out --domain to deploy at the workers.dev address.");
  if (!port && /^([a-z\d-]+\.)+[a-z][a-z\d-]*$/.test(name)) return name;
  throw usageError("--domain must be one host name, such as auth.example.com, with no port and no wildcard.");
}

function nextStepLines(name: string, url: string, needsSetup: boolean, setupUrl: string | undefined): string[] {
  if (setupUrl) return ["Open this link to make the first account:", "", `  ${setupUrl}`];
  if (!needsSetup) return [`The console is at ${url}/console/`];
  return [
    `Open ${url}/console/setup and give the SETUP_TOKEN that an earlier deploy sent from its settings file.`,
    `If it is lost, set another with \`npx wrangler secret put SETUP_TOKEN --name ${name}\`.`,
  ];
}

/** Applies the plan, and gives the addresses that now reach the Worker, the one to show first. */
async function publish(
  account: Account,
  deployment: Deployment,
  plan: DeployPlan,
  secrets: Settings,
  takeOver: boolean,
) {
  const { hostnames } = splitRoutes(deployment.config);
  deployment.configure(plan.routing);
  // An account that has not set up sending may refuse the binding, so it is added only where mail needs it.
  const isSet = (name: string): boolean =>
    Boolean(secrets[name] ?? deployment.config.vars?.[name]) || plan.secretNames.includes(name);
  if (isSet("MAIL_FROM") && !isSet("RESEND_API_KEY") && !deployment.config.send_email)
    deployment.configure({ send_email: [MAIL_BINDING] });
  announce("Deploying the Worker");
  const workersDev = await upload(deployment, secrets);
  printSecretNotes(deployment.settingsFile, plan.secretNames, secrets);
  await attachDomains(account, deployment.config.name, plan.domains, takeOver);
  const domains = new Set([...hostnames, ...plan.domains.attached.map(({ hostname }) => hostname)]);
  return [...[...domains].map((hostname) => `https://${hostname}`), ...(workersDev ? [workersDev] : [])];
}

async function deployTo(deployment: Deployment, report: SettingsReport, takeOver: boolean): Promise<CommandResult> {
  const { settingsFile } = deployment;
  announce("Asking Cloudflare what exists");
  const account = await Account.of(deployment);
  const plan = await planDeploy(account, deployment.config, takeOver);
  await provision(account, deployment);
  announce("Applying migrations");
  await migrate(deployment);
  const claimed = await isClaimed(deployment);
  const secrets = secretsToUpload(settingsFile, plan.secretNames, claimed);
  const addresses = await publish(account, deployment, plan, secrets, takeOver);

  const url = report.publicUrl ?? addresses[0] ?? UNKNOWN_ADDRESS;
  if (addresses.length > 0 && !addresses.includes(url)) {
    printNote(`warning: PUBLIC_URL sends links and sign-ins to ${url}, but this Worker is at ${addresses.join(", ")}.`);
  }
  const hasSetupToken = "SETUP_TOKEN" in secrets || plan.secretNames.includes("SETUP_TOKEN");
  const needsSetup = !claimed && report.mode === "multi-user" && hasSetupToken;
  // The file's token may differ from one that Cloudflare kept, so only a token that was just sent makes a link.
  const setupUrl = needsSetup && secrets.SETUP_TOKEN ? setupLink(url, secrets.SETUP_TOKEN) : undefined;
  const callbacks = callbacksOf(url, report.providers, readSettings(settingsFile));
  return {
    json: { url, addresses, setupUrl, callbacks, settingsFile },
    lines: [
      `Keyward is deployed at ${url}`,
      ...addresses.filter((address) => address !== url).map((address) => `It also answers at ${address}`),
      "",
      ...callbackLines(url, callbacks),
      "",
      ...nextStepLines(deployment.config.name, url, needsSetup, setupUrl),
    ],
  };
}

export const deploy = command({
  summary: "Deploy to your Cloudflare account, or upgrade",
  notes: `Sign in first with \`npx wrangler login\`. Settings come from ${PRODUCTION_SETTINGS_FILE}, which need not exist.`,
  options: {
    domain: { value: "HOST", help: "Serve it at this name, in a zone of your account. Later deploys keep it" },
    "take-over": { help: "Replace the DNS record, or the other Worker, that has this domain or name" },
    ...DEPLOYMENT_OPTION,
    "dry-run": { help: "Check the settings and the bundle, and contact nobody" },
  },
  async run({ name, domain, "dry-run": dryRun, "take-over": takeOver = false }) {
    const pattern = domain && hostnameOf(domain);
    const deployment = Deployment.named(name);
    const { config, settingsFile } = deployment;
    requireBuilt(config.main);
    if (existsSync(join(dirname(config.main), "unoptimized"))) {
      printNote(
        "warning: This is the large, slow build of `npm start`. `npm run deploy` makes the optimized one first.",
      );
    }
    if (pattern) deployment.configure({ route: undefined, routes: [{ pattern, custom_domain: true }] });

    if (!existsSync(settingsFile)) printNote(`There is no ${settingsFile}, so no setting is changed.`);
    const report = await requireGoodSettings(deployment, readSettings(settingsFile));
    if (!dryRun) return deployTo(deployment, report, takeOver);
    const lines = [...(await checkBundle(deployment)).split("\n"), "", "The settings and the bundle are good."];
    return { json: { dryRun, findings: report.findings }, lines };
  },
});
