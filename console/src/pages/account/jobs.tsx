// Each job that people bring to Keyward, with the pages that it takes, in order.
import type { ComponentChildren } from "preact";
import { useIdentity } from "../../state/identity.ts";
import { Button } from "../../ui/button.tsx";
import { Copyable, showResult } from "../../ui/copy.tsx";
import type { IconName } from "../../ui/icon.tsx";
import { Card } from "../../ui/page.tsx";
import { showAppCode } from "./app-code.tsx";
import { Step } from "./step.tsx";

interface Job {
  icon: IconName;
  title: string;
  text: string;
  steps: ComponentChildren[];
  example?: [label: string, text: string];
  /** The page of the manual, in `docs/`. */
  guide: string;
}

const link = (path: string, label: string) => <a href={`/console/${path}`}>{label}</a>;

const JOBS: Job[] = [
  {
    icon: "server",
    title: "Protect an MCP server",
    text: "Its clients sign people in here, and ask for their consent.",
    steps: [
      ["Register the server's URL and its scopes under ", link("resources", "Resources"), "."],
      "Have the server name this Keyward as its authorization server, and ask it about each token.",
      [
        "Add the server's URL to an MCP client. Those that register themselves appear under ",
        link("clients", "Clients"),
        ".",
      ],
    ],
    example: ["See one run, in Keyward's checkout", "npm run example:mcp"],
    guide: "mcp-server.md",
  },
  {
    icon: "globe",
    title: "Protect an app behind a proxy",
    text: "A sign-in for any site, through nginx, Caddy or Traefik.",
    steps: [
      ["Add the app's URL under ", link("sites", "Sites"), ", and say which roles may enter."],
      "Have the proxy ask Keyward about each request, and pass the visitor's headers on to the app.",
    ],
    example: ["What the proxy asks", `${location.origin}/api/forward-auth?site=https://wiki.example.com`],
    guide: "forward-auth.md",
  },
  {
    icon: "terminal",
    title: "Run a sandbox",
    text: "It uses your LLM keys and GitHub, and never sees a secret.",
    steps: [
      [
        "Set a key under ",
        link("llm", "LLM providers"),
        ", and see what it allows under ",
        link("broker", "Connections"),
        ".",
      ],
      ["Cap what can be spent under ", link("budgets", "Budgets"), "."],
      [
        "As an owner, make an ",
        link("api-keys", "API key"),
        " that acts as your platform's back end, and start a ",
        link("work-sessions", "work session"),
        ".",
      ],
      "Ask for that work session's environment, and start the sandbox with it.",
    ],
    example: [
      "Get the environment",
      `curl -H "Authorization: Bearer $KEY" \\\n  -d '{"brokered":true}' \\\n  ${location.origin}/api/sessions/$ID/environment`,
    ],
    guide: "sandbox.md",
  },
  {
    icon: "link",
    title: "Add company sign-in",
    text: "Okta, Entra ID, Google or any OpenID provider, with its groups.",
    steps: [
      [
        "Add the provider to the ",
        <code>OIDC_PROVIDERS</code>,
        " setting, and restart or deploy Keyward. Its callback URL is then under ",
        link("providers", "Sign-in providers"),
        ".",
      ],
      ["Let your domain in under ", link("admission", "Admission"), "."],
      ["Turn its groups into ", link("teams", "Teams"), "."],
      ["Connect its directory over ", link("scim", "SCIM"), ", so that whoever leaves is disabled here too."],
    ],
    guide: "company-sign-in.md",
  },
];

function showJob({ title, steps, example, guide }: Job): void {
  showResult(title, [
    <ol class="steps">
      {steps.map((step, index) => (
        <li key={index}>{step}</li>
      ))}
    </ol>,
    example && <Copyable label={example[0]} text={example[1]} />,
    <p class="muted">
      The whole guide is <code>docs/{guide}</code>.
    </p>,
  ]);
}

export function Jobs() {
  const { providers } = useIdentity();
  return (
    <Card title="Put Keyward to work">
      <ul class="items">
        <Step icon="window" title="Protect a web app" text="A few lines in its page, and one on its server.">
          <Button onClick={() => showAppCode(providers[0]?.id)}>Show the code</Button>
        </Step>
        {JOBS.map((job) => (
          <Step key={job.title} icon={job.icon} title={job.title} text={job.text}>
            <Button label={`Show the steps: ${job.title}`} onClick={() => showJob(job)}>
              Show the steps
            </Button>
          </Step>
        ))}
        <Step
          icon="download"
          title="Move in"
          text="Bring users from a spreadsheet or another system, with their passwords."
        >
          <a class="button" href="/console/users?view=import">
            Import users
          </a>
        </Step>
      </ul>
    </Card>
  );
}
