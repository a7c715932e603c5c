package token

import (
	"context"
	"crypto/sha256"
	"slices"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// rememberedTokens bounds the cache at about 8 MiB.
const rememberedTokens = 16384

// verified is an access token whose signature was good. That stays true for as
// long as its key is ours, and says nothing of its expiry or its session.
type verified struct {
	access Access
	keyID  string
}

// verifiedCache goes by a token's digest, so that it holds nothing usable.
type verifiedCache = lru.Cache[[sha256.Size]byte, verified]

func newVerifiedCache() *verifiedCache {
	cache, _ := lru.New[[sha256.Size]byte, verified](rememberedTokens) // Fails only for a size below 1.
	return cache
}

// Parse checks a token's signature, type and issuer. It leaves ExpiresAt to the
// caller, since an expired token may still sign out. Any error but ErrInvalid is the store's.
func (i *Issuer) Parse(ctx context.Context, raw secret.Plain) (Access, error) {
	digest := sha256.Sum256([]byte(raw))
	found, ok := i.verified.Get(digest)
	if !ok {
		var err error
		if found, err = i.verify(ctx, raw); err != nil {
			return Access{}, err
		}
		i.verified.Add(digest, found)
	}
	if i.keys.Load().find(found.keyID) == nil {
		return Access{}, ErrInvalid
	}
	access := found.access
	access.AMR, access.Roles = slices.Clone(access.AMR), slices.Clone(access.Roles)
	return access, nil
}
