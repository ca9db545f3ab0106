# The world that most tests start from.
permissions:
  - {key: crm.read, module: CRM}
  - {key: crm.write, module: CRM, implies: [crm.read]}
  - {key: crm.manage, module: CRM, implies: [crm.write]}
  - {key: billing.manage}
profiles:
  - {key: client, permissions: [crm.read]}
  - {key: staff, permissions: [crm.read, crm.write]}
roleTemplates:
  - {name: editor, label: Editor, permissions: [crm.write]}
users:
  - {key: olga, email: olga@example.com, name: Olga}
  - {key: max}
  - {key: ada, email: ada@example.com}
  - {key: ben}
  - {key: cy}
  - {key: dee}
  - {key: gil}
  - {key: outsider}
organizations:
  - slug: acme
    projects: [{slug: red}, {slug: blue}]
    members: [{user: olga}, {user: max}, {user: ada, username: ada}, {user: ben}, {user: cy}, {user: dee}]
    teams: [{slug: sales, members: [ben]}, {slug: board}]
    roles:
      - {name: reader, permissions: [crm.read]}
      - {name: editor, template: editor}
      - {name: treasurer, permissions: [billing.manage]}
      - name: manager
        permissions:
          - crm.write
          - grantbook.access.view
          - grantbook.members.manage
          - grantbook.teams.manage
          - grantbook.projects.manage
          - grantbook.roles.manage
          - grantbook.assignments.manage
    assignments:
      - {user: olga, role: grantbook.owner}
      - {user: max, role: manager}
  - slug: globex
    projects: [{slug: red}]
    members: [{user: gil}, {user: ada, username: lovelace}]
    roles: [{name: editor, template: editor}]
    assignments:
      - {user: gil, role: grantbook.owner}
      - {user: ada, role: editor}
