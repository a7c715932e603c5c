// Package config reads the settings from a YAML file and the environment.
//
// A setting is one tagged field of Config. Its name in the environment, its
// default, its checks, its line in "config show" and its row in
// docs/settings.md all follow from the tags, which the type setting describes.
package config

import (
	"log/slog"
	"net/netip"
	"time"

	"github.com/selfsame-id/selfsame/internal/secret"
)

//go:generate go test -run TestTheManualListsEverySetting . -update

// Config holds the effective settings.
type Config struct {
	// Dev comes from --dev alone, so that no stray variable can turn it on.
	Dev bool

	Listen         string       `key:"listen" default:"127.0.0.1:8080" format:"hostPort" doc:"The address and port to listen on."`
	PublicURL      string       `key:"publicUrl" format:"origin" doc:"The origin at which people reach the service, and the only source of links and of the tokens' issuer."`
	DataDir        string       `key:"dataDir" default:"./data" doc:"The directory for the SQLite file and its generated secret."`
	Secret         secret.Plain `key:"secret" format:"masterSecret" doc:"The master secret, of 32 characters or more. Generated for SQLite, required with database.url."`
	PreviousSecret secret.Plain `key:"previousSecret" format:"masterSecret" doc:"The master secret that is being replaced. It unlocks the store until keys rewrap has run."`
	AppName        string       `key:"appName" default:"Selfsame" doc:"The name shown in mail and on pages."`
	LanguagesDir   string       `key:"languagesDir" doc:"A directory of message catalogues, such as de.json, that reword or add languages."`
	Theme          Theme        `key:"theme"`
	Database       Database     `key:"database"`

	AllowedOrigins    []string       `key:"allowedOrigins" format:"origin" doc:"The exact origins whose pages may call the API. No wildcards."`
	AllowedReturnURLs []string       `key:"allowedReturnUrls" format:"returnUrl" doc:"If set, returnTo must equal one of these or be on publicUrl. If not, it must be on publicUrl or an allowed origin."`
	TrustedProxies    []netip.Prefix `key:"trustedProxies" doc:"The addresses or CIDR ranges whose forwarded headers are believed."`

	LoginIDKeys          []LoginIDKey `key:"loginIDKeys" doc:"The kinds of login ID, each a key and a type. Unset, they are email, secondary_email, phone, contact_phone and username."`
	Realms               []string     `key:"realms" format:"name" doc:"The realms that login IDs may be in, beside default."`
	UpdateLoginIDEnabled bool         `key:"updateLoginIDEnabled" default:"false" doc:"Lets people replace a login ID in one step."`
	DefaultRegion        string       `key:"defaultRegion" format:"region" doc:"The country, such as SE, of phone numbers typed without a country code."`

	DisabledMethods []string `key:"disabledMethods" format:"name" doc:"The methods to turn off, as routes spell them, such as magic-link or sms-otp."`
	MFA             MFA      `key:"mfa"`

	Providers   []Provider  `key:"providers" doc:"The OAuth 2 and OpenID Connect providers that people may sign in with."`
	CustomToken CustomToken `key:"customToken"`
	DID         DID         `key:"did"`
	WebAuthn    WebAuthn    `key:"webauthn"`
	SMS         SMS         `key:"sms"`

	Log              Log              `key:"log"`
	Metrics          Metrics          `key:"metrics"`
	Mail             Mail             `key:"mail"`
	Links            Links            `key:"links"`
	Reauthentication Reauthentication `key:"reauthentication"`
	Session          Session          `key:"session"`
	Password         Password         `key:"password"`
	Recovery         Recovery         `key:"recovery"`
	Lockout          Lockout          `key:"lockout"`
	RateLimit        RateLimit        `key:"rateLimit"`
	Audit            Audit            `key:"audit"`

	// sources names the file or variable behind each key that was set.
	sources map[string]string
}

// Database chooses and tunes the store.
type Database struct {
	URL                secret.Plain  `key:"url" format:"postgresUrl" doc:"A PostgreSQL URL. Without one, the store is SQLite in dataDir."`
	MaxConnections     int           `key:"maxConnections" default:"10" min:"1" doc:"The most connections that one node opens."`
	Timeout            time.Duration `key:"timeout" default:"10s" min:"1ms" doc:"How long to wait for the database."`
	PreparedStatements bool          `key:"preparedStatements" default:"true" doc:"Turn it off behind a PostgreSQL pooler in transaction mode."`
}

// Log shapes what is written to standard error.
type Log struct {
	Level  slog.Level `key:"level" default:"info" doc:"The lowest level logged: debug, info, warn or error."`
	Format string     `key:"format" default:"json" dev:"text" oneOf:"json,text" doc:"Either json or text."`
}

// Metrics says where Prometheus may ask.
type Metrics struct {
	Listen string `key:"listen" default:"off" zero:"off" format:"hostPort" doc:"The address and port that serve /metrics, with no authentication, or off."`
}

// Mail says how mail is sent.
type Mail struct {
	SMTPURL        secret.Plain `key:"smtpUrl" format:"smtpUrl" doc:"The mail server. The scheme smtps means TLS, and smtp means STARTTLS."`
	From           string       `key:"from" format:"mailbox" doc:"The sender's address, with or without a name."`
	AllowPlaintext bool         `key:"allowPlaintext" default:"false" doc:"Allows mail without TLS to a server that is not on loopback."`
	TemplatesDir   string       `key:"templatesDir" doc:"A directory of templates that replace the built-in ones."`
}

// Links names the product's own pages, for mailed links to open in place of ours.
type Links struct {
	Activation string `key:"activation" format:"pageUrl" doc:"The product's own page for activation links. The token is added as the fragment."`
	MagicLink  string `key:"magicLink" format:"pageUrl" doc:"The product's own page for magic links. The token is added as the fragment."`
	Recovery   string `key:"recovery" format:"pageUrl" doc:"The product's own page for recovery links. The token is added as the fragment."`
	Undo       string `key:"undo" format:"pageUrl" doc:"The product's own page for links that undo a change of address. The token is added as the fragment."`
}

// MFA says who must pass two steps.
type MFA struct {
	Required bool `key:"required" default:"false" doc:"Requires two steps of everyone. Someone who has one must enroll a second before they get a session."`
}

// Reauthentication guards security-critical operations.
type Reauthentication struct {
	Disabled          bool          `key:"disabled" default:"false" doc:"Lets security-critical operations go without a recent proof."`
	Interval          time.Duration `key:"interval" default:"300" unit:"s" min:"1s" doc:"How recent that proof must be. A bare number is seconds."`
	AcceptOldPassword bool          `key:"acceptOldPassword" default:"true" doc:"Lets the old password stand in for that proof when a password is changed, with no second step."`
	ReplaceTokens     bool          `key:"replaceTokens" default:"false" doc:"Makes a re-authentication end the session's earlier cookie and access tokens at once, and rotate its refresh token."`
}

// Session bounds sessions and their tokens.
type Session struct {
	InactivityTimeout   time.Duration `key:"inactivityTimeout" default:"3d" min:"1s" cutTo:"100d" doc:"A session ends after this long without use."`
	RequireLoginAfter   time.Duration `key:"requireLoginAfter" default:"30d" min:"1s" cutTo:"365d" doc:"A session ends this long after sign-in, however much it is used."`
	AccessTokenLifetime time.Duration `key:"accessTokenLifetime" default:"10m" min:"1s" doc:"How long an access token lasts."`
	RefreshGrace        time.Duration `key:"refreshGrace" default:"10s" doc:"How long a spent refresh token still gets the same successor. May be 0s."`
	CookieDomain        string        `key:"cookieDomain" doc:"Shares the session cookie with every host under this domain, for a gateway. It must be the host of publicUrl or a parent of it."`
	EndOnSuspension     bool          `key:"endOnSuspension" default:"false" doc:"Makes a suspension end a person's sessions. Otherwise they work again once it is lifted."`
}

// Password holds the policy for passwords and the cost of hashing them.
type Password struct {
	MinLength      int            `key:"minLength" default:"12" min:"8" max:"256" doc:"The fewest characters in a new password."`
	Kinds          []PasswordKind `key:"kinds" doc:"Adds kinds of password to password, web, mobile, pin and puk, or changes those."`
	MaxAge         time.Duration  `key:"maxAge" default:"off" zero:"off" min:"1s" doc:"How long a password lasts before its owner must replace it at sign-in, or off."`
	ForbiddenWords []string       `key:"forbiddenWords" doc:"Words that a new password may not be built on, such as the names of your company and products."`
	// BreachCheckURL is empty when the check is off.
	BreachCheckURL     string        `key:"breachCheckUrl" default:"https://api.pwnedpasswords.com" dev:"off" zero:"off" format:"baseUrl" doc:"A Pwned Passwords service, asked at URL/range/PREFIX, or off."`
	BreachCheckTimeout time.Duration `key:"breachCheckTimeout" default:"2s" min:"1ms" doc:"How long to wait for that service before going on without it."`
	Argon2             Argon2        `key:"argon2"`
	HashWorkers        int           `key:"hashWorkers" default:"0" max:"4096" doc:"How many hashes run at once. 0 means one for each core."`
	HashQueue          int           `key:"hashQueue" default:"256" max:"1000000" doc:"How many more may wait. The rest get 503."`
}

// Argon2 is the cost of a new password hash.
type Argon2 struct {
	MemoryKiB uint32 `key:"memoryKib" default:"19456" min:"8" max:"262144" doc:"The memory for one argon2id hash, in KiB."`
	Passes    uint32 `key:"passes" default:"2" min:"1" max:"32" doc:"The passes over that memory."`
	Lanes     uint8  `key:"lanes" default:"1" min:"1" max:"255" doc:"The threads for one hash."`
}

// Audit bounds the audit log.
type Audit struct {
	Retention time.Duration `key:"retention" default:"365d" zero:"off" min:"1d" doc:"How long audit events and their failed deliveries are kept, or off to keep them for ever."`
}

// Lockout stops password guessing.
type Lockout struct {
	Attempts int           `key:"attempts" default:"10" min:"1" doc:"The wrong passwords that lead to a lockout."`
	Duration time.Duration `key:"duration" default:"15m" min:"1s" doc:"How long the first lockout lasts. Repeated ones grow, up to a day."`
}

// RateLimit bounds requests and the messages that they send.
type RateLimit struct {
	Enabled           bool `key:"enabled" default:"true" doc:"Covers request and send rates. Guess counts and lockout always apply."`
	RequestsPerMinute int  `key:"requestsPerMinute" default:"300" min:"1" doc:"Flow calls and failed client authentications from one address in a minute."`
	SendsPerRecipient int  `key:"sendsPerRecipient" default:"10" min:"1" doc:"Codes or links to one recipient in an hour, for each method and kind of flow."`
	SendsPerCaller    int  `key:"sendsPerCaller" default:"100" min:"1" doc:"Codes and links that one IP address may cause in an hour."`
	SMSPerNumber      int  `key:"smsPerNumber" default:"10" min:"1" doc:"Text messages to one number in a day."`
	SMSPerCaller      int  `key:"smsPerCaller" default:"10" min:"1" doc:"Text messages that one IP address, or one account, may cause in an hour."`
	SMSPerDay         int  `key:"smsPerDay" default:"1000" min:"1" doc:"Text messages to all numbers together in a day."`
}
