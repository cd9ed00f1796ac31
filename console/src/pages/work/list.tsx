import { api, pagesOf } from "../../api/request.ts";
import type { Query, Schemas } from "../../api/types.ts";
import { useUser } from "../../state/identity.ts";
import { usePages } from "../../state/load.ts";
import { navigate, setQuery, useQuery } from "../../state/location.ts";
import { atLeast, capitalized } from "../../text/names.ts";
import { Button } from "../../ui/button.tsx";
import { Filter, SelectField, TextField } from "../../ui/fields.tsx";
import { FormDialog, type Values } from "../../ui/form.tsx";
import { Badge, Named, Time } from "../../ui/labels.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Empty, Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/table.tsx";
import { ACTIVE, ASLEEP, ENDED, pathOf, titleOf, VISIBILITY_OPTIONS, type Visibility } from "./work-session.ts";

type Listed = Schemas["ListedWorkSession"];

const OWNERSHIPS = [
  ["", "All that I can see"],
  ["mine", "Mine"],
  ["shared", "Shared with me"],
] as const;

export const WORK_SESSION_COLUMNS = {
  "Work session": (item: Listed) => <Named name={titleOf(item)} detail={item.workspace} href={pathOf(item.id)} />,
  Status: (item: Listed) => <Badge>{item.status}</Badge>,
  "Your role": (item: Listed) => capitalized(item.role),
  "Last active": (item: Listed) => <Time at={item.lastActiveAt} />,
};

export function WorkSessions() {
  const { role } = useUser();
  const { ownership, status } = useQuery();
  const query = { ownership, status } as Query<"GET /api/sessions">;
  const pages = usePages(pagesOf("GET /api/sessions", { query }), [query]);
  return (
    <Page
      title="Work sessions"
      lead="Each is one piece of work in a sandbox, with an owner and participants."
      actions={
        atLeast(role, "member") && (
          <Button look="primary" icon="plus" onClick={() => openDialog(<NewWorkSession />)}>
            New work session
          </Button>
        )
      }
    >
      <div class="toolbar">
        <Filter label="Whose" options={OWNERSHIPS} value={ownership} onPick={(ownership) => setQuery({ ownership })} />
        <Filter
          label="Status"
          options={[["", "Any status"], ...ACTIVE, ...ASLEEP, ...ENDED]}
          value={status}
          onPick={(status) => setQuery({ status })}
        />
      </div>
      <div class="card">
        <PagedTable
          pages={pages}
          columns={WORK_SESSION_COLUMNS}
          empty={
            <Empty
              icon="terminal"
              title={ownership || status ? "Nothing matches these filters" : "No work sessions yet"}
            >
              Those that you start, and those shared with you, appear here.
            </Empty>
          }
        />
      </div>
    </Page>
  );
}

export function NewWorkSession() {
  async function create(values: Values) {
    const body = {
      workspace: values.text("workspace"),
      title: values.optional("title"),
      visibility: values.optional<Visibility>("visibility"),
    };
    navigate(pathOf((await api("POST /api/sessions", { body })).session.id));
  }
  return (
    <FormDialog title="New work session" submit="Start" onSubmit={create}>
      <TextField name="workspace" label="Workspace" hint="The project or repository that it works on." />
      <TextField name="title" label="Title" optional />
      <SelectField name="visibility" label="Visibility" options={VISIBILITY_OPTIONS} />
    </FormDialog>
  );
}
