package config

// DID governs signing in with a decentralised identifier.
type DID struct {
	Enabled bool `key:"enabled" default:"true" doc:"Lets people link a DID and sign in with it."`
	Web     bool `key:"web" default:"true" dev:"false" doc:"Also takes did:web, whose document is fetched from the public host that the caller names."`
}
