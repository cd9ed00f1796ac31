// These settings are offered on more than one page. Each comes with what it means.

export type Choice = readonly [value: string, label: string, meaning: string];

export const SIGN_UP_POLICIES: Choice[] = [
  ["invite_only", "Only people I invite", "Everyone else is turned away."],
  ["approval", "People I approve", "Anyone can ask, and waits for an admin."],
  ["open", "Anyone", "Whoever finds this Keyward becomes a member."],
];

export const VISIBILITIES: Choice[] = [
  ["private", "Private", "Only the owner and the people it is shared with."],
  ["org_visible", "Everyone can watch", "Anyone in the organization is a viewer."],
  ["org_joinable", "Everyone can join", "Any member of the organization is a collaborator."],
];
