publicUrl: https://id.example.com
dataDir: /var/lib/selfsame
trustedProxies: [127.0.0.1]
mail:
  smtpUrl: smtps://user:password@smtp.example.com:465
  from: Example <accounts@example.com>
