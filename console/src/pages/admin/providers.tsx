// The sign-in providers: what to register with each, why its sign-ins failed, and who is linked to it.
import { api, pagesOf } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { useIdentity, useUser } from "../../state/identity.ts";
import { useLoad, usePages } from "../../state/load.ts";
import { capitalized, providerName } from "../../text/names.ts";
import { counted } from "../../text/time.ts";
import { Button } from "../../ui/button.tsx";
import { Copyable } from "../../ui/copy.tsx";
import { TextField } from "../../ui/fields.tsx";
import { confirmThen, FormDialog } from "../../ui/form.tsx";
import { addressDetail, Badge, Chips, Facts, Named, Person, Time } from "../../ui/labels.tsx";
import { Notice } from "../../ui/notice.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Card, Empty, Loaded, Page } from "../../ui/page.tsx";
import { PagedTable, Table } from "../../ui/table.tsx";

type Provider = Schemas["ProviderStatus"];

const GROUPS_IN_VIEW = 8;

const STATUSES: Record<Provider["status"], [label: string, tone?: string]> = {
  unused: ["Not used yet"],
  bound: ["In use", "success"],
  mismatch: ["Refused", "error"],
  removed: ["Not in the settings", "warning"],
};

const STAGES: Record<Schemas["ProviderFailure"]["stage"], string> = {
  setup: "Finding the provider",
  callback: "Coming back",
  exchange: "Checking who it is",
  account: "Finding an account",
  refresh: "Refreshing a token",
};

export function Providers() {
  return (
    <Page
      title="Sign-in providers"
      lead="Add one with the settings GITHUB_CLIENT_ID, GOOGLE_CLIENT_ID or OIDC_PROVIDERS."
    >
      <Loaded from={useLoad(() => api("GET /api/admin/providers"))}>
        {({ providers }) =>
          providers.length === 0 ? (
            <Empty icon="door" title="None yet">
              People sign in with a password or a passkey.
            </Empty>
          ) : (
            providers.map((provider) => <ProviderCard key={provider.id} provider={provider} />)
          )
        }
      </Loaded>
    </Page>
  );
}

function ProviderCard({ provider }: { provider: Provider }) {
  const { id, displayName, status, issuer, boundIssuer, callbackUrl, identityCount } = provider;
  const [label, tone] = STATUSES[status];
  const isOwner = useUser().role === "owner";
  // An admin may act too while the org has no owner, which only the API knows.
  const actions = (isOwner || status === "mismatch") && status !== "unused" && (
    <>
      <Button look="small" label={`Move ${displayName}`} onClick={() => askToMove(provider)}>
        Move
      </Button>
      <Button look="small danger" label={`Reset ${displayName}`} onClick={() => askToReset(provider)}>
        Reset
      </Button>
    </>
  );
  return (
    <Card title={displayName} lead={<Badge tone={tone}>{label}</Badge>} actions={actions}>
      {status === "mismatch" && (
        <Notice tone="error">
          The settings name another issuer than the one that this provider is bound to, so nobody can sign in with it.
          Change the setting, or have an owner move or reset this provider.
        </Notice>
      )}
      <Facts
        of={{
          ID: <code>{id}</code>,
          Issuer: issuer && <code>{issuer}</code>,
          "Bound to": status !== "bound" && boundIssuer && <code>{boundIssuer}</code>,
          Linked: identityCount > 0 && (
            <a href={`/console/providers/${id}`}>{counted(identityCount, "account")}, with their groups</a>
          ),
        }}
      />
      {callbackUrl && <Copyable label={`Callback URL for ${displayName}`} text={callbackUrl} />}
      <Failures of={provider.failures} />
    </Card>
  );
}

function Failures({ of }: { of: Provider["failures"] }) {
  if (of.length === 0) return <p class="muted">No failures in the last 30 days.</p>;
  return (
    <Table
      items={of.map((failure) => ({ ...failure, id: failure.stage + failure.cause }))}
      columns={{
        "What went wrong": ({ cause }) => cause.replace(/^(the|this|an|userinfo)\b/, capitalized),
        While: ({ stage, error }) => <Named name={STAGES[stage]} detail={error} />,
        Times: ({ count }) => count,
        Last: ({ lastAt }) => <Time at={lastAt} />,
      }}
    />
  );
}

function askToMove({ id, displayName, issuer }: Provider): void {
  openDialog(
    <FormDialog
      title={`Move ${displayName} to another issuer?`}
      submit="Move"
      look="primary danger"
      done="The provider is moved"
      onSubmit={(values) =>
        api("PUT /api/admin/providers/{id}/binding", { id, body: { issuer: values.text("issuer") } })
      }
    >
      <p class="muted">
        Only for the same user database at a new URL. Whoever has a linked subject at the new issuer gets that account.
        Stored provider tokens are deleted, and sign-ins are refused until the settings name this issuer.
      </p>
      <TextField name="issuer" label="New issuer" initial={issuer} />
    </FormDialog>,
  );
}

function askToReset({ id, displayName, identityCount }: Provider): void {
  confirmThen({
    question: `Reset ${displayName}?`,
    consequence: `This unlinks ${counted(identityCount, "account")} and ends the login sessions that it opened, so that another issuer can take its ID. Anyone with no other way in will need a reset link.`,
    verb: "Reset",
    done: "The provider is reset",
    run: () => api("DELETE /api/admin/providers/{id}/binding", { id }),
  });
}

export function ProviderIdentities({ parameter: id }: { parameter: string }) {
  const pages = usePages(pagesOf("GET /api/admin/providers/{id}/identities", { id }), [id]);
  const { providers } = useIdentity();
  return (
    <Page
      title="Identities"
      lead="The groups are those that the provider sent at each person's last sign-in. A group gives access only through a team that names it."
      back={["/console/providers", "Sign-in providers"]}
    >
      <Card title={providerName(id, providers)}>
        <PagedTable
          pages={pages}
          empty={<Empty icon="users" title="Nobody is linked" />}
          columns={{
            User: ({ id, email, emailTrust, name }) => (
              <Person
                name={name ?? email ?? id}
                detail={addressDetail(name ?? email ?? id, email, emailTrust)}
                href={`/console/users/${id}`}
              />
            ),
            Subject: ({ subject }) => <code>{subject}</code>,
            Groups: (identity) => <Groups {...identity} />,
            Linked: ({ linkedAt }) => <Time at={linkedAt} />,
          }}
        />
      </Card>
    </Page>
  );
}

function Groups({ groups, groupsIncomplete }: Schemas["LinkedIdentity"]) {
  const rest = groups.slice(GROUPS_IN_VIEW);
  return (
    <>
      <Chips of={groups.slice(0, GROUPS_IN_VIEW)} />
      {rest.length > 0 && (
        <details>
          <summary>{rest.length} more</summary>
          <Chips of={rest} />
        </details>
      )}
      {groupsIncomplete && <span class="muted"> The provider has more than Keyward was sent or could keep.</span>}
    </>
  );
}
