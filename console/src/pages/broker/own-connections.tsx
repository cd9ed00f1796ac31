// Each user sees here what their sandboxes can call, and decides where their own secrets may go.
import { api } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { useIdentity } from "../../state/identity.ts";
import { useLoad } from "../../state/load.ts";
import { providerName } from "../../text/names.ts";
import { Button } from "../../ui/button.tsx";
import { confirmThen, FormDialog, type Values } from "../../ui/form.tsx";
import { Badge, Facts, Named } from "../../ui/labels.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Empty, Loaded, Page } from "../../ui/page.tsx";
import { Table } from "../../ui/table.tsx";
import { SecretField } from "../account/stored-keys.tsx";
import { secretSource } from "./connection.ts";
import { RuleList } from "./connection-fields.tsx";

type OwnConnection = Schemas["OwnConnection"];

const STATUSES: Record<OwnConnection["status"], [words: string, tone?: string]> = {
  ready: ["Ready", "success"],
  not_allowed: ["Closed to you"],
  needs_consent: ["Needs your consent", "warning"],
  needs_secret: ["No secret"],
};

export function OwnConnections() {
  const { providers } = useIdentity();
  const loading = useLoad(() => api("GET /api/connections"));
  return (
    <Page
      title="Your connections"
      lead="The services that your sandboxes call through Keyward, without seeing a secret."
    >
      <div class="card">
        <Loaded from={loading}>
          {({ connections }) =>
            connections.length === 0 ? (
              <Empty icon="plug" title="No connection is open to you">
                An admin can open one to your role, or give it to one of your teams.
              </Empty>
            ) : (
              <Table
                items={connections}
                columns={{
                  Connection: ({ name, baseUrl }) => <Named name={name} detail={baseUrl} />,
                  Secret: (connection) => secretSource(connection, "Your", providers),
                  Allows: ({ rules }) => <RuleList rules={rules} />,
                  Status: ({ status }) => <Badge tone={STATUSES[status][1]}>{STATUSES[status][0]}</Badge>,
                }}
                actions={(connection) => <Actions {...connection} />}
              />
            )
          }
        </Loaded>
      </div>
    </Page>
  );
}

function Actions(connection: OwnConnection) {
  const { providers } = useIdentity();
  const { id, name, status, secretFrom, secretName, hasConsent } = connection;
  const askToWithdraw = () =>
    confirmThen({
      question: `Withdraw your consent to ${name}?`,
      consequence: "Your secret is no longer sent there, and calls that are under way are stopped.",
      verb: "Withdraw",
      done: "Your consent is withdrawn",
      run: () => api("DELETE /api/connections/{id}/consent", { id }),
    });
  return (
    <>
      {status === "needs_consent" && (
        <Button look="small" label={`Review ${name}`} onClick={() => openDialog(<Consent {...connection} />)}>
          Review
        </Button>
      )}
      {status === "needs_secret" && secretFrom === "user_credential" && (
        <Button look="small" label={`Set the secret for ${name}`} onClick={() => askForSecret(connection)}>
          Set the secret
        </Button>
      )}
      {status === "needs_secret" &&
        secretFrom === "provider_token" &&
        providers.some(({ id }) => id === secretName) && (
          <a class="button small" href="/console/security">
            Link {providerName(secretName, providers)}
          </a>
        )}
      {hasConsent && (
        <Button look="small quiet danger" label={`Withdraw from ${name}`} onClick={askToWithdraw}>
          Withdraw
        </Button>
      )}
    </>
  );
}

function Consent(connection: OwnConnection) {
  const { id, name, baseUrl, rules } = connection;
  const secret = secretSource(connection, "Your", useIdentity().providers);
  const agree = () => api("PUT /api/connections/{id}/consent", { id, body: { baseUrl } });
  return (
    <FormDialog title={`Send your secret to ${name}?`} submit="Agree" done="You have agreed" onSubmit={agree}>
      <Facts of={{ "What is sent": secret, "Where to": <code>{baseUrl}</code>, Allows: <RuleList rules={rules} /> }} />
      <p class="muted">
        Whoever runs that service can read the secret and use it as you. If its URL changes, you are asked again.
      </p>
    </FormDialog>
  );
}

function askForSecret({ name, secretName: provider }: OwnConnection): void {
  const save = (values: Values) =>
    api("PUT /api/auth/me/credentials/{provider}", { provider, body: { key: values.text("key") } });
  openDialog(
    <FormDialog title={`Set your secret for ${name}`} submit="Save" done="The secret is saved" onSubmit={save}>
      <SecretField />
    </FormDialog>,
  );
}
