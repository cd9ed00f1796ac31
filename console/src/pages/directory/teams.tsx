import { pagesOf } from "../../api/request.ts";
import type { Schemas } from "../../api/types.ts";
import { usePages, type Pages } from "../../state/load.ts";
import { useQuery } from "../../state/location.ts";
import { Button } from "../../ui/button.tsx";
import { Badge, Named } from "../../ui/labels.tsx";
import { openDialog } from "../../ui/overlays.tsx";
import { Card, Empty, Page } from "../../ui/page.tsx";
import { Search } from "../../ui/search.tsx";
import { PagedTable } from "../../ui/table.tsx";
import { ProviderGroups } from "./provider-groups.tsx";
import { TeamForm } from "./team-form.tsx";

export function Teams() {
  const { search } = useQuery();
  const pages = usePages(pagesOf("GET /api/admin/teams", { query: { search } }), [search]);
  return (
    <Page
      title="Teams"
      lead="Give a role or share something once, for everyone in a team. Whoever leaves it loses that at once."
      actions={
        <Button look="primary" icon="plus" onClick={() => openDialog(<TeamForm />)}>
          New team
        </Button>
      }
    >
      <div class="toolbar">
        <Search name="search" label="Search by name" />
      </div>
      <div class="card">
        <TeamTable pages={pages} empty={search ? "No team matches" : "No teams yet"} />
      </div>
    </Page>
  );
}

export function UserTeams({ userId }: { userId: string }) {
  return (
    <Card title="Teams">
      <TeamTable pages={usePages(pagesOf("GET /api/admin/teams", { query: { userId } }))} empty="In no team" />
    </Card>
  );
}

function TeamTable({ pages, empty }: { pages: Pages<Schemas["Team"]>; empty: string }) {
  return (
    <PagedTable
      pages={pages}
      empty={
        <Empty icon="team" title={empty}>
          A team's members come from an admin, from a provider's groups, or over SCIM.
        </Empty>
      }
      columns={{
        Team: ({ id, name }) => <Named name={name} href={`/console/teams/${id}`} />,
        Members: ({ memberCount }) => memberCount.toLocaleString("en"),
        Role: ({ role }) => role && <Badge>{role}</Badge>,
        Groups: ({ providerGroups }) => providerGroups.length > 0 && <ProviderGroups of={providerGroups} />,
      }}
    />
  );
}
