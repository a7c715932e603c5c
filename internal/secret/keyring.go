package secret

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"

	"golang.org/x/crypto/chacha20poly1305"
)

// sealVersion leads every sealed value, so that the format can change.
const sealVersion = 1

// ErrUnsealable means that a value was sealed by another key or for another
// purpose, or was altered.
var ErrUnsealable = errors.New("sealed value cannot be opened")

// Keyring seals and hashes. Every call names a purpose, so that a value made
// for one use is worthless in another.
type Keyring struct {
	aead    cipher.AEAD
	hashKey []byte
}

// NewKeyring derives a sealing and a hashing key from high-entropy material.
func NewKeyring(material []byte) (*Keyring, error) {
	keys, err := hkdf.Key(sha256.New, material, nil, "selfsame keyring", 2*chacha20poly1305.KeySize)
	if err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	aead, err := chacha20poly1305.NewX(keys[:chacha20poly1305.KeySize])
	if err != nil {
		return nil, fmt.Errorf("derive keys: %w", err)
	}
	return &Keyring{aead: aead, hashKey: keys[chacha20poly1305.KeySize:]}, nil
}

// Seal encrypts and authenticates plain.
func (k *Keyring) Seal(purpose string, plain []byte) []byte {
	nonce := Bytes(k.aead.NonceSize())
	return k.aead.Seal(append([]byte{sealVersion}, nonce...), nonce, plain, []byte(purpose))
}

// Open reverses Seal.
func (k *Keyring) Open(purpose string, sealed []byte) ([]byte, error) {
	header := 1 + k.aead.NonceSize()
	if len(sealed) < header || sealed[0] != sealVersion {
		return nil, ErrUnsealable
	}
	plain, err := k.aead.Open(nil, sealed[1:header], sealed[header:], []byte(purpose))
	if err != nil {
		return nil, ErrUnsealable
	}
	return plain, nil
}

// Hash returns the HMAC-SHA-256 of parts. Each is prefixed by its length, so
// that no two lists share an input.
func (k *Keyring) Hash(purpose string, parts ...string) []byte {
	input := make([]byte, 0, 128)
	for _, part := range append([]string{purpose}, parts...) {
		input = append(binary.AppendUvarint(input, uint64(len(part))), part...)
	}
	mac := hmac.New(sha256.New, k.hashKey)
	mac.Write(input)
	return mac.Sum(nil)
}
