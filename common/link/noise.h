/* Noise_NNpsk0_25519_ChaChaPoly_SHA256:   -> psk, e   <- e, ee */
#ifndef LINK_NOISE_H
#define LINK_NOISE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NOISE_KEY_SIZE           32 /* of secrets, public keys and hashes alike */
#define NOISE_TAG_SIZE           16
#define NOISE_HANDSHAKE_OVERHEAD (NOISE_KEY_SIZE + NOISE_TAG_SIZE)

struct noise_handshake {
    uint8_t chaining_key[NOISE_KEY_SIZE];
    uint8_t hash[NOISE_KEY_SIZE];
    uint8_t cipher_key[NOISE_KEY_SIZE];
    uint8_t own_secret[NOISE_KEY_SIZE];
    uint8_t peer_public[NOISE_KEY_SIZE];
};

struct noise_keys {
    uint8_t send[NOISE_KEY_SIZE];
    uint8_t receive[NOISE_KEY_SIZE];
};

void noise_begin(struct noise_handshake *handshake, const uint8_t psk[NOISE_KEY_SIZE],
                 const uint8_t *prologue, size_t prologue_size);

/* A message is NOISE_HANDSHAKE_OVERHEAD bytes longer than its payload, and `size` is always the
 * payload's. A step that fails leaves the handshake unusable. Reading the first message takes no
 * public-key operation, so forgeries are cheap to turn away. */
void noise_write_first(struct noise_handshake *handshake, const uint8_t *payload, size_t size,
                       uint8_t *message);
bool noise_read_first(struct noise_handshake *handshake, const uint8_t *message, size_t size,
                      uint8_t *payload);
bool noise_write_second(struct noise_handshake *handshake, const uint8_t *payload, size_t size,
                        uint8_t *message, struct noise_keys *keys);
bool noise_read_second(struct noise_handshake *handshake, const uint8_t *message, size_t size,
                       uint8_t *payload, struct noise_keys *keys);

/* The cipher. `sealed` is NOISE_TAG_SIZE bytes longer than `size`; `bound` is authenticated too. */
void noise_encrypt(const uint8_t key[NOISE_KEY_SIZE], uint64_t counter, const uint8_t *bound,
                   size_t bound_size, const uint8_t *plain, size_t size, uint8_t *sealed);
bool noise_decrypt(const uint8_t key[NOISE_KEY_SIZE], uint64_t counter, const uint8_t *bound,
                   size_t bound_size, const uint8_t *sealed, size_t size, uint8_t *plain);

#endif
