apiVersion: v2
name: grantbook
description: Role-based access control for multi-tenant applications, on a PostgreSQL of your own
type: application
version: 0.1.1
appVersion: 0.1.1
kubeVersion: ">=1.25.0-0"
