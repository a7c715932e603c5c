schema: [schema.graphql]

exec:
  filename: graph/generated.go
  package: graph

model:
  filename: graph/models_gen.go
  package: graph

# Resolvers are written by hand, in files named by topic.
skip_mod_tidy: true
skip_validation: true
omit_complexity: true
omit_getters: true
omit_root_models: true
nullable_input_omittable: true

directives:
  # The use cases hold the guard. A test keeps the directive true.
  recentAuth: { skip_runtime: true }

models:
  ID:
    model:
      - github.com/99designs/gqlgen/graphql.ID
      - github.com/99designs/gqlgen/graphql.UUID
  DateTime: { model: github.com/selfsame-id/selfsame/internal/gqlhttp.DateTime }
  JSON: { model: github.com/selfsame-id/selfsame/internal/gqlhttp.JSONObject }
  AuthMethod: { model: github.com/selfsame-id/selfsame/graph.AuthMethod }
  ErrorCode: { model: github.com/selfsame-id/selfsame/internal/fault.Code }
  UserStatus: { model: github.com/selfsame-id/selfsame/internal/activation.UserStatus }
  User: { model: github.com/selfsame-id/selfsame/internal/identities.User }
  AuthStrategy: { model: github.com/selfsame-id/selfsame/internal/identities.Strategy }
  SecurityQuestion: { model: github.com/selfsame-id/selfsame/internal/method.Question }
  SecurityImage: { model: github.com/selfsame-id/selfsame/internal/securityimage.Image }
  Session: { model: github.com/selfsame-id/selfsame/internal/sessions.Session }
  Consent: { model: github.com/selfsame-id/selfsame/internal/consents.Consent }
  Organization: { model: github.com/selfsame-id/selfsame/internal/access.Organization }
  Assignment: { model: github.com/selfsame-id/selfsame/internal/access.Assignment }
  Device: { model: github.com/selfsame-id/selfsame/internal/devices.Device }
  DeviceType: { model: github.com/selfsame-id/selfsame/internal/devices.Type }
  DeviceStatus: { model: github.com/selfsame-id/selfsame/internal/devices.Status }
  Activity: { model: github.com/selfsame-id/selfsame/internal/audit.Activity }
  Options: { model: github.com/selfsame-id/selfsame/internal/account.Options }
  PasswordKind: { model: github.com/selfsame-id/selfsame/internal/account.PasswordKind }
  Provider: { model: github.com/selfsame-id/selfsame/internal/account.Provider }
