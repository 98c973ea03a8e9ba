/* The Noise handshake on libsodium's primitives. Helpers bear the specification's names. */
#include "link/noise.h"

#include <sodium.h>
#include <string.h>

static const char protocol_name[] = "Noise_NNpsk0_25519_ChaChaPoly_SHA256";

struct nonce {
    uint8_t bytes[crypto_aead_chacha20poly1305_IETF_NPUBBYTES];
};

static struct nonce nonce_of(uint64_t counter)
{
    struct nonce nonce = {{0}};

    for (size_t i = 0; i < sizeof counter; i++)
        nonce.bytes[4 + i] = (uint8_t)(counter >> 8 * i);
    return nonce;
}

void noise_encrypt(const uint8_t key[NOISE_KEY_SIZE], uint64_t counter, const uint8_t *bound,
                   size_t bound_size, const uint8_t *plain, size_t size, uint8_t *sealed)
{
    crypto_aead_chacha20poly1305_ietf_encrypt(sealed, NULL, plain, size, bound, bound_size, NULL,
                                              nonce_of(counter).bytes, key);
}

bool noise_decrypt(const uint8_t key[NOISE_KEY_SIZE], uint64_t counter, const uint8_t *bound,
                   size_t bound_size, const uint8_t *sealed, size_t size, uint8_t *plain)
{
    return crypto_aead_chacha20poly1305_ietf_decrypt(plain, NULL, NULL, sealed,
                                                     size + NOISE_TAG_SIZE, bound, bound_size,
                                                     nonce_of(counter).bytes, key) == 0;
}

/* Fills each of `outputs`, which ends with NULL. The first may be the chaining key itself. */
static void hkdf(const uint8_t chaining_key[NOISE_KEY_SIZE], const uint8_t *input,
                 size_t input_size, uint8_t *const outputs[])
{
    uint8_t key[NOISE_KEY_SIZE];
    crypto_auth_hmacsha256_state hmac;

    crypto_auth_hmacsha256(key, input, input_size, chaining_key);
    for (uint8_t number = 1; outputs[number - 1]; number++) {
        crypto_auth_hmacsha256_init(&hmac, key, sizeof key);
        if (number > 1)
            crypto_auth_hmacsha256_update(&hmac, outputs[number - 2], NOISE_KEY_SIZE);
        crypto_auth_hmacsha256_update(&hmac, &number, 1);
        crypto_auth_hmacsha256_final(&hmac, outputs[number - 1]);
    }
    sodium_memzero(key, sizeof key);
}

static void mix_hash(struct noise_handshake *handshake, const uint8_t *data, size_t size)
{
    crypto_hash_sha256_state sha;

    crypto_hash_sha256_init(&sha);
    crypto_hash_sha256_update(&sha, handshake->hash, NOISE_KEY_SIZE);
    crypto_hash_sha256_update(&sha, data, size);
    crypto_hash_sha256_final(&sha, handshake->hash);
}

static void mix_key(struct noise_handshake *handshake, const uint8_t input[NOISE_KEY_SIZE])
{
    hkdf(handshake->chaining_key, input, NOISE_KEY_SIZE,
         (uint8_t *[]){handshake->chaining_key, handshake->cipher_key, NULL});
}

void noise_begin(struct noise_handshake *handshake, const uint8_t psk[NOISE_KEY_SIZE],
                 const uint8_t *prologue, size_t prologue_size)
{
    uint8_t psk_hash[NOISE_KEY_SIZE];

    crypto_hash_sha256(handshake->hash, (const uint8_t *)protocol_name, strlen(protocol_name));
    memcpy(handshake->chaining_key, handshake->hash, NOISE_KEY_SIZE);
    mix_hash(handshake, prologue, prologue_size);

    /* The psk token: MixKeyAndHash. */
    hkdf(handshake->chaining_key, psk, NOISE_KEY_SIZE,
         (uint8_t *[]){handshake->chaining_key, psk_hash, handshake->cipher_key, NULL});
    mix_hash(handshake, psk_hash, sizeof psk_hash);
    sodium_memzero(psk_hash, sizeof psk_hash);
}

/* In a handshake with a pre-shared key, the e token goes into the key as well as the hash. */
static void write_e(struct noise_handshake *handshake, uint8_t *message)
{
    randombytes_buf(handshake->own_secret, NOISE_KEY_SIZE);
    crypto_scalarmult_base(message, handshake->own_secret);
    mix_hash(handshake, message, NOISE_KEY_SIZE);
    mix_key(handshake, message);
}

static void read_e(struct noise_handshake *handshake, const uint8_t *message)
{
    memcpy(handshake->peer_public, message, NOISE_KEY_SIZE);
    mix_hash(handshake, message, NOISE_KEY_SIZE);
    mix_key(handshake, message);
}

/* Fails on a public key of small order. */
static bool mix_ee(struct noise_handshake *handshake)
{
    uint8_t shared[NOISE_KEY_SIZE];

    if (crypto_scalarmult(shared, handshake->own_secret, handshake->peer_public) != 0)
        return false;
    mix_key(handshake, shared);
    sodium_memzero(shared, sizeof shared);
    return true;
}

/* Each payload is the first under its key, so the counter is always 0. */
static void encrypt_and_hash(struct noise_handshake *handshake, const uint8_t *payload, size_t size,
                             uint8_t *sealed)
{
    noise_encrypt(handshake->cipher_key, 0, handshake->hash, NOISE_KEY_SIZE, payload, size, sealed);
    mix_hash(handshake, sealed, size + NOISE_TAG_SIZE);
}

static bool decrypt_and_hash(struct noise_handshake *handshake, const uint8_t *sealed, size_t size,
                             uint8_t *payload)
{
    if (!noise_decrypt(handshake->cipher_key, 0, handshake->hash, NOISE_KEY_SIZE, sealed, size,
                       payload))
        return false;
    mix_hash(handshake, sealed, size + NOISE_TAG_SIZE);
    return true;
}

static void split(struct noise_handshake *handshake, uint8_t *initiator_key, uint8_t *responder_key)
{
    hkdf(handshake->chaining_key, (const uint8_t *)"", 0,
         (uint8_t *[]){initiator_key, responder_key, NULL});
    sodium_memzero(handshake, sizeof *handshake);
}

void noise_write_first(struct noise_handshake *handshake, const uint8_t *payload, size_t size,
                       uint8_t *message)
{
    write_e(handshake, message);
    encrypt_and_hash(handshake, payload, size, message + NOISE_KEY_SIZE);
}

bool noise_read_first(struct noise_handshake *handshake, const uint8_t *message, size_t size,
                      uint8_t *payload)
{
    read_e(handshake, message);
    return decrypt_and_hash(handshake, message + NOISE_KEY_SIZE, size, payload);
}

bool noise_write_second(struct noise_handshake *handshake, const uint8_t *payload, size_t size,
                        uint8_t *message, struct noise_keys *keys)
{
    write_e(handshake, message);
    if (!mix_ee(handshake))
        return false;
    encrypt_and_hash(handshake, payload, size, message + NOISE_KEY_SIZE);
    split(handshake, keys->receive, keys->send);
    return true;
}

bool noise_read_second(struct noise_handshake *handshake, const uint8_t *message, size_t size,
                       uint8_t *payload, struct noise_keys *keys)
{
    read_e(handshake, message);
    if (!mix_ee(handshake) || !decrypt_and_hash(handshake, message + NOISE_KEY_SIZE, size, payload))
        return false;
    split(handshake, keys->send, keys->receive);
    return true;
}
