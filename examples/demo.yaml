# A made-up hosting product with three made-up customers. `grantbook serve --demo` loads it.
version: 1

permissions:
  - {key: projects.view, module: Projects, description: See a project and its activity}
  - {key: projects.edit, module: Projects, description: Change a project's settings, implies: [projects.view]}
  - {key: projects.delete, module: Projects, description: Delete a project}
  - {key: projects.manage, module: Projects, description: Everything about a project, implies: [projects.edit, projects.delete]}
  - {key: deploys.view, module: Delivery, description: See deploys and their logs, implies: [projects.view]}
  - {key: deploys.run, module: Delivery, description: Start a deploy, implies: [deploys.view]}
  - {key: deploys.manage, module: Delivery, description: Roll back and lock deploys, implies: [deploys.run]}
  - {key: secrets.view, module: Delivery, description: Read environment secrets}
  - {key: secrets.edit, module: Delivery, description: Change environment secrets, implies: [secrets.view]}
  - {key: secrets.delete, module: Delivery, description: Delete environment secrets}
  - {key: secrets.manage, module: Delivery, description: Everything about secrets, implies: [secrets.edit, secrets.delete]}
  - {key: tickets.view, module: Support, description: Read support tickets}
  - {key: tickets.edit, module: Support, description: Answer and close tickets, implies: [tickets.view], formerKeys: [tickets.answer]}
  - {key: tickets.delete, module: Support, description: Delete tickets}
  - {key: tickets.manage, module: Support, description: Everything about tickets, implies: [tickets.edit, tickets.delete]}
  - {key: invoices.view, module: Billing, description: See invoices}
  - {key: invoices.edit, module: Billing, description: Correct and reissue invoices, implies: [invoices.view]}
  - {key: billing.view, module: Billing, description: See the plan and its usage}
  - {key: billing.manage, module: Billing, description: Change the plan and payment method, implies: [billing.view, invoices.edit]}
  - {key: reports.view, module: Reports, description: See traffic and cost reports}
  - {key: reports.run, module: Reports, description: Build and export reports, implies: [reports.view]}
  - {key: reports.email, module: Reports, description: Get the weekly report by email, deprecated: true}
  - {key: internal.impersonate, module: Internal, description: Act as a customer's user, restricted: true}

profiles:
  - {key: client, label: Client, permissions: [projects.view, invoices.view, tickets.view, tickets.edit]}
  - {key: contractor, label: Contractor, permissions: [projects.view, projects.edit, deploys.view, deploys.run]}

roleTemplates:
  - {name: viewer, label: Viewer, locked: true, permissions: [deploys.view, reports.view]}
  - {name: developer, label: Developer, permissions: [projects.edit, deploys.run, secrets.view]}
  - {name: maintainer, label: Maintainer, permissions: [projects.manage, deploys.manage, secrets.manage]}
  - {name: client, label: Client, profile: client, permissions: [projects.view, invoices.view, tickets.edit]}

users:
  - {key: root, name: Instance Administrator, email: root@example.com, instanceAdmin: true}
  - {key: ada, name: Ada Okafor, email: ada@example.com}
  - {key: ben, name: Ben Lindqvist, email: ben@example.com}
  - {key: chloe, name: Chloé Marchand, email: chloe@example.com}
  - {key: dmitri, name: Дмитрий Волков, email: dmitri@example.com}
  - {key: emre, name: Emre Yılmaz, email: emre@example.com}
  - {key: fatima, name: Fatima Haddad, email: fatima@example.com}
  - {key: gus, name: Gus Pereira, email: gus@example.com, active: false}
  - {key: hana, name: 佐藤 花, email: hana@example.com}
  - {key: ines, name: Inés Navarro, email: ines@example.com, activeProfile: contractor}
  - {key: jonas, name: Jonas Müller, email: jonas@example.com}
  - {key: kofi, name: Kofi Mensah, email: kofi@example.com}
  - {key: lena, name: Lena Novak, email: lena@example.com, activeProfile: client}
  - {key: mateo, name: Mateo Rossi, email: mateo@example.com}
  - {key: oskar, name: Oskar Brandt, email: oskar@example.com}
  - {key: priya, name: Priya Raman, email: priya@example.com}
  # Northwind added this person itself. The demo prints an invitation for him.
  - {key: grantbook.person.1}

organizations:
  - slug: northwind
    name: Northwind Outfitters
    projects:
      - {slug: storefront, name: Storefront}
      - {slug: checkout, name: Checkout}
      - {slug: warehouse, name: Warehouse}
      - {slug: mobile, name: Mobile App}
    members:
      - {user: ada, username: ada, name: Ada Okafor, email: ada@northwind.example}
      - {user: ben, username: ben, name: Ben Lindqvist, email: ben@northwind.example}
      - {user: chloe, username: chloe, name: Chloé Marchand, email: chloe@northwind.example}
      - {user: dmitri, username: dmitri, name: Дмитрий Волков, email: dmitri@northwind.example}
      - {user: emre, username: emre, name: Emre Yılmaz, email: emre@northwind.example}
      - {user: fatima, username: fatima, name: Fatima Haddad, email: fatima@northwind.example}
      - {user: gus, username: gus, name: Gus Pereira, email: gus@northwind.example}
      - {user: hana, username: hana, name: 佐藤 花, email: hana@northwind.example}
      - {user: ines, username: ines, name: Inés Navarro, email: ines@example.com}
      - {user: oskar, username: oskar, name: Oskar Brandt, email: oskar@northwind.example, suspended: true}
      - {user: grantbook.person.1, username: jose, name: José Ribeiro, email: jose@northwind.example}
      - {user: priya, username: priya, name: Priya Raman, email: priya@northwind.example}
    teams:
      - {slug: everyone, name: Everyone, isDefault: true, members: [ada, ben, chloe, dmitri, emre, fatima, gus, hana, oskar, priya, grantbook.person.1]}
      - {slug: engineering, name: Engineering}
      - {slug: web, name: Web, parent: engineering, members: [ben, chloe, gus, priya]}
      - {slug: platform, name: Platform, parent: engineering, members: [ada, dmitri, hana, oskar]}
      - {slug: support, name: Customer Support, members: [emre, chloe]}
      - {slug: finance, name: Finance, members: [fatima]}
    roles:
      - {name: viewer, template: viewer}
      - {name: developer, template: developer}
      - {name: maintainer, template: maintainer}
      - {name: support-agent, label: Support Agent, permissions: [tickets.edit, projects.view, invoices.view]}
      - {name: staff, label: Staff, permissions: [billing.view]}
      - {name: bookkeeper, label: Bookkeeper, permissions: [billing.manage, reports.run]}
      - {name: contractor, label: Contractor, profile: contractor, permissions: [deploys.run]}
      - name: team-manager
        label: Team Manager
        description: Staffs teams and hands out roles, within what they hold themselves.
        permissions: [grantbook.access.view, grantbook.teams.manage, grantbook.assignments.manage]
    assignments:
      - {user: ada, role: grantbook.owner}
      - {user: priya, role: team-manager}
      - {user: ben, role: maintainer, project: storefront}
      - {user: ines, role: contractor, project: mobile}
      - {team: everyone, role: staff}
      - {team: engineering, role: viewer}
      - {team: web, role: developer, project: storefront}
      - {team: web, role: developer, project: checkout}
      - {team: platform, role: maintainer}
      - {team: support, role: support-agent}
      - {team: finance, role: bookkeeper}
    grants:
      - {user: ada, permission: billing.manage}
      - {user: emre, permission: deploys.view, project: checkout}

  - slug: brightside
    name: Brightside Studio
    projects:
      - {slug: bakery-site, name: Bakery Site}
      - {slug: museum-guide, name: Museum Guide}
    members:
      - {user: jonas, username: jonas, name: Jonas Müller}
      - {user: ines, username: ines, name: Inés Navarro}
      - {user: kofi, username: kofi, name: Kofi Mensah}
      - {user: lena, username: lena, name: Lena Novak}
    teams:
      - {slug: makers, name: Makers, members: [jonas, ines, kofi]}
    roles:
      - {name: developer, template: developer, permissions: [projects.edit, deploys.manage, secrets.edit]}
      - {name: client, template: client}
    assignments:
      - {user: jonas, role: grantbook.owner}
      - {team: makers, role: developer}
      - {user: lena, role: client, project: bakery-site}
    grants:
      - {user: jonas, permission: billing.manage}

  - slug: tidewater
    name: Tidewater Labs
    projects:
      - {slug: sensors, name: Sensor Network}
    members:
      - {user: mateo, username: mateo, name: Mateo Rossi}
      - {user: ada, username: a.okafor, name: Ada Okafor}
    roles:
      - {name: viewer, template: viewer}
      - {name: maintainer, template: maintainer}
    assignments:
      - {user: mateo, role: grantbook.owner}
      - {user: mateo, role: maintainer}
      - {user: ada, role: viewer, project: sensors}
