import { api, pagesOf } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { useIdentity } from "../../state/identity.ts";
import { useLoad, usePages } from "../../state/load.ts";
import { redirect } from "../../state/location.ts";
import { nameOf, providerName } from "../../text/names.ts";
import { Button } from "../../ui/button.tsx";
import { confirmThen, FormDialog, type Values } from "../../ui/form.tsx";
import { Badge, Facts, Person, Time } from "../../ui/labels.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Card, Empty, Loaded, Page } from "../../ui/page.tsx";
import { PagedTable } from "../../ui/table.tsx";
import { pickedUser, UserPicker } from "../admin/user-picker.tsx";
import { ProviderGroups } from "./provider-groups.tsx";
import { TeamForm } from "./team-form.tsx";
import { TeamGrants } from "./team-grants.tsx";

type Member = Schemas["TeamMember"];

const LIST = "/console/teams";

export function TeamPage({ parameter: id }: { parameter: string }) {
  const loading = useLoad(() => api("GET /api/admin/teams/{id}", { id }));
  const team = loading.data?.team;
  const askToDelete = () =>
    confirmThen({
      question: `Delete ${team?.name}?`,
      consequence: "Its members keep their accounts, and lose at once all that the team gave them.",
      verb: "Delete",
      done: "The team is deleted",
      run: () => api("DELETE /api/admin/teams/{id}", { id }).then(() => redirect(LIST)),
    });
  return (
    <Page
      title={team?.name ?? "Team"}
      back={[LIST, "Teams"]}
      actions={
        team && (
          <>
            <Button onClick={() => openDialog(<TeamForm old={team} />)}>Edit</Button>
            <Button look="danger" onClick={askToDelete}>
              Delete
            </Button>
          </>
        )
      }
    >
      <Loaded from={loading}>
        {({ team: { role, providerGroups, createdAt } }) => (
          <>
            <div class="card">
              <Facts
                of={{
                  "Role that it gives": role ? <Badge>{role}</Badge> : "None",
                  "Provider groups": providerGroups.length > 0 && <ProviderGroups of={providerGroups} />,
                  Made: <Time at={createdAt} />,
                  "Team ID": <code>{id}</code>,
                }}
              />
            </div>
            <Members id={id} />
            <TeamGrants id={id} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

const memberName = (member: Member) => nameOf({ ...member, id: member.userId });

function Members({ id }: { id: string }) {
  const { providers } = useIdentity();
  const pages = usePages(async (cursor) => {
    const page = await pagesOf("GET /api/admin/teams/{id}/members", { id })(cursor);
    return { ...page, items: page.items.map((member) => ({ ...member, id: `${member.userId} ${member.source}` })) };
  });
  const sourceName = ({ source }: Member) =>
    ({ admin: "An admin", scim: "SCIM" })[source] ??
    `A group at ${providerName(source.replace("provider:", ""), providers)}`;
  const add = (values: Values) => api("PUT /api/admin/teams/{id}/members/{userId}", { id, userId: pickedUser(values) });
  const askToAdd = () =>
    openDialog(
      <FormDialog title="Add a member" submit="Add" done="They are in the team" onSubmit={add}>
        <UserPicker />
      </FormDialog>,
    );
  const askToRemove = (member: Member) =>
    confirmThen({
      question: `Remove ${memberName(member)}?`,
      consequence: "They lose at once what the team gave them, unless SCIM or a provider's group also puts them in it.",
      verb: "Remove",
      run: () => api("DELETE /api/admin/teams/{id}/members/{userId}", { id, userId: member.userId }),
    });
  return (
    <Card
      title="Members"
      lead="Each source removes only the members that it added."
      actions={
        <Button look="small" icon="plus" onClick={askToAdd}>
          Add a member
        </Button>
      }
    >
      <PagedTable
        pages={pages}
        empty={<Empty icon="users" title="No members yet" />}
        columns={{
          Member: (member) => (
            <Person name={memberName(member)} detail={member.email} href={`/console/users/${member.userId}`} />
          ),
          "Added by": sourceName,
          Since: (member) => <Time at={member.createdAt} />,
        }}
        actions={(member) =>
          member.source === "admin" && (
            <Button
              look="small quiet danger"
              label={`Remove ${memberName(member)}`}
              onClick={() => askToRemove(member)}
            >
              Remove
            </Button>
          )
        }
      />
    </Card>
  );
}
