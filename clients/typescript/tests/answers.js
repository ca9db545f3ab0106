// Prints the client's answers for the model test in tests/model/clients.rs. Usage: answers.js URL KEY QUESTIONS

import { Grantbook } from "grantbook";

const [url, key, questions] = process.argv.slice(2);
const grantbook = new Grantbook({ url, key, timeout: 60_000 });
const checks = JSON.parse(questions).map(([user, permission, organization, project]) => ({
  user,
  permission,
  organization,
  project,
}));
const answers = await grantbook.canMany(checks);
for (const [index, { user, permission, organization, project }] of checks.entries()) {
  const scope = await grantbook.accessScope({ user, permission, organization });
  const line = {
    can: answers[index],
    permissions: (await grantbook.effectivePermissions({ user, organization, project })).sort(),
    holders: (await grantbook.permissionHolders({ permission, organization, project })).sort(),
    organizations: (await grantbook.accessibleOrganizations({ user, permission })).sort(),
    scope: [scope.organizationWide, scope.projects],
    projects: (await grantbook.accessibleProjects({ user, permission, organization })).sort(),
  };
  console.log(JSON.stringify(line));
}
