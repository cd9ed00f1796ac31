import { useState } from "preact/hooks";
import { api, pagesOf, readAll } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { useLoad, usePages } from "../../state/load.ts";
import { capitalized } from "../../text/names.ts";
import { Button } from "../../ui/button.tsx";
import { Choices, SelectField, type Choice, type Option } from "../../ui/fields.tsx";
import { confirmThen, FormDialog, type Values } from "../../ui/form.tsx";
import { Named, Time } from "../../ui/labels.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Card, Empty, Loaded } from "../../ui/page.tsx";
import { picked } from "../../ui/picker.tsx";
import { PagedTable } from "../../ui/table.tsx";

type Grant = Schemas["TeamGrant"];

const byName = (things: { id: string; name: string }[]) => things.map(({ id, name }) => [id, name] as const);

interface Holdable {
  /** The field of the request that names one. */
  field: string;
  noun: string;
  meaning: string;
  list(): Promise<Option[]>;
}

const HOLDABLES: [Holdable, ...Holdable[]] = [
  {
    field: "connection",
    noun: "connection",
    meaning: "Their sandboxes may call it, whatever their role.",
    list: async () => byName((await api("GET /api/admin/connections")).connections),
  },
  {
    field: "permission",
    noun: "permission",
    meaning: "They have it on your platform, whatever their role.",
    list: async () =>
      (await api("GET /api/admin/permissions")).surfaces
        .filter(({ builtIn }) => !builtIn)
        .flatMap(({ name }) => [`${name}:read`, `${name}:write`])
        .map((permission) => [permission, permission] as const),
  },
  {
    field: "resourceId",
    noun: "resource",
    meaning: "They may use this MCP server or API, whatever their role.",
    list: async () => byName(await readAll("GET /api/admin/resources")),
  },
  {
    field: "boardId",
    noun: "board",
    meaning: "They may add agents to it.",
    list: async () => byName(await readAll("GET /api/boards")),
  },
];

const KINDS = HOLDABLES.map(({ noun, meaning }): Choice => [noun, capitalized(noun), meaning]);

const grantName = ({ targetName, target }: Grant) => targetName ?? target;

export function TeamGrants({ id }: { id: string }) {
  const pages = usePages(pagesOf("GET /api/admin/teams/{id}/grants", { id }));
  const askToTakeAway = (grant: Grant) =>
    confirmThen({
      question: `Take away ${grantName(grant)}?`,
      consequence: "The team's members lose it at once, unless they have it in another way.",
      verb: "Take away",
      run: () => api("DELETE /api/admin/teams/{id}/grants/{grantId}", { id, grantId: grant.id }),
    });
  return (
    <Card
      title="What it holds"
      actions={
        <Button look="small" icon="plus" onClick={() => openDialog(<NewGrant id={id} />)}>
          Give access
        </Button>
      }
    >
      <PagedTable
        pages={pages}
        empty={
          <Empty icon="key" title="Nothing yet">
            Give it a connection, a permission, a resource or a board. A work session's owner can share that with it.
          </Empty>
        }
        columns={{
          // Keyward gives no title for a work session, which may be private.
          Name: (grant) =>
            grant.kind === "work_session" ? (
              <Named name="A work session" detail={grant.target} />
            ) : (
              <Named name={grantName(grant)} />
            ),
          Kind: ({ kind, role }) => capitalized(kind) + (role ? `, as ${role}` : ""),
          Since: (grant) => <Time at={grant.createdAt} />,
        }}
        actions={(grant) => (
          <Button
            look="small quiet danger"
            label={`Take away ${grantName(grant)}`}
            onClick={() => askToTakeAway(grant)}
          >
            Take away
          </Button>
        )}
      />
    </Card>
  );
}

function NewGrant({ id }: { id: string }) {
  const [kind, setKind] = useState("connection");
  const holdable = HOLDABLES.find(({ noun }) => noun === kind) ?? HOLDABLES[0];
  const give = (values: Values) =>
    api("POST /api/admin/teams/{id}/grants", { id, body: { [holdable.field]: picked(values, holdable.field, kind) } });
  return (
    <FormDialog title="Give the team access" submit="Give" done="The team holds it" onSubmit={give}>
      <Choices name="kind" label="To what?" choices={KINDS} initial={kind} onPick={setKind} />
      <TargetField key={kind} {...holdable} />
    </FormDialog>
  );
}

function TargetField({ field, noun, list }: Holdable) {
  return (
    <Loaded from={useLoad(list)}>
      {(options) => (
        <SelectField
          name={field}
          label={`Which ${noun}?`}
          options={[["", options.length > 0 ? "Choose one" : "There is none yet"], ...options]}
        />
      )}
    </Loaded>
  );
}
