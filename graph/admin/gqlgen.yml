schema: [schema/*.graphql]

exec:
  filename: generated.go
  package: admin

model:
  filename: models_gen.go
  package: admin

# Resolvers are written by hand, in files named by topic.
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_getters: true
omit_root_models: true
nullable_input_omittable: true

models:
  ID:
    model:
      - github.com/99designs/gqlgen/graphql.ID
      - github.com/99designs/gqlgen/graphql.UUID
  DateTime: { model: github.com/selfsame-id/selfsame/internal/gqlhttp.DateTime }
  JSON: { model: github.com/selfsame-id/selfsame/internal/gqlhttp.JSONObject }

  AuditEvent: { model: github.com/selfsame-id/selfsame/internal/audit.Entry }
  AuditActor: { model: github.com/selfsame-id/selfsame/internal/audit.ActorName }
  Webhook: { model: github.com/selfsame-id/selfsame/internal/webhooks.Webhook }
  FailedDelivery: { model: github.com/selfsame-id/selfsame/internal/webhooks.Failure }

  Activation: { model: github.com/selfsame-id/selfsame/internal/activation.View }
  ActivationStatus: { model: github.com/selfsame-id/selfsame/internal/activation.Status }
  ValidityStatus: { model: github.com/selfsame-id/selfsame/internal/activation.Validity }

  Role: { model: github.com/selfsame-id/selfsame/internal/admin.Role }
  Organization: { model: github.com/selfsame-id/selfsame/internal/admin.Organization }
  Assignment: { model: github.com/selfsame-id/selfsame/internal/admin.Assignment }
  Client: { model: github.com/selfsame-id/selfsame/internal/clients.Client }
  SigningAlgorithm: { model: github.com/99designs/gqlgen/graphql.String }
  Identifier: { model: github.com/selfsame-id/selfsame/internal/identities.Identifier }
  IdentifierType: { model: github.com/selfsame-id/selfsame/graph.IdentifierType }
  AuthStrategy: { model: github.com/selfsame-id/selfsame/internal/identities.Strategy }
  AuthMethod: { model: github.com/selfsame-id/selfsame/graph.AuthMethod }
  SecurityQuestion: { model: github.com/selfsame-id/selfsame/internal/method.Question }
  Device: { model: github.com/selfsame-id/selfsame/internal/devices.Device }
  DeviceType: { model: github.com/selfsame-id/selfsame/internal/devices.Type }
  DeviceStatus: { model: github.com/selfsame-id/selfsame/internal/devices.Status }
  Session: { model: github.com/selfsame-id/selfsame/internal/sessions.Session }
  RevocationPayload: { model: github.com/selfsame-id/selfsame/internal/admin.Revocation }
  UserConnection: { model: github.com/selfsame-id/selfsame/internal/admin.UserPage }

  User: { model: github.com/selfsame-id/selfsame/internal/admin.User }
  UserStatus: { model: github.com/selfsame-id/selfsame/internal/activation.UserStatus }
  LockoutStatus: { model: github.com/selfsame-id/selfsame/internal/admin.LockoutStatus }
