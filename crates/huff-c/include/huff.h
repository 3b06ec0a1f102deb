/* huff.h: fast compression in checksummed frames. For C99 and C++.
 *
 * Errors    A function that can fail returns a huff_status, and its results through pointers. A NULL
 *           where the comment does not allow one is HUFF_ERROR_ARGUMENT. A buffer may be NULL if its
 *           size is 0. If memory for a context's own buffers runs out, the process aborts.
 * Pointers  You own every buffer, and no function keeps a pointer to one after it returns. What a
 *           _create function gives, you free once with its _free function, which accepts NULL.
 *           Strings belong to the library. An input and an output must not overlap, and any byte of an
 *           output up to its size may be overwritten.
 * Threads   A context or a reader may move between threads, but only one may use it at a time. Any
 *           number may share a dictionary, or call the functions that take no handle.
 *
 * Numbers and signatures in this file never change. Later releases only add to them.
 * SPDX-License-Identifier: MIT OR Apache-2.0
 */
#ifndef HUFF_H
#define HUFF_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HUFF_VERSION "0.3.0"

/* The version of the library that is linked, which may be later than HUFF_VERSION. */
const char *huff_version(void);

/* ---- Errors ---- */

typedef int huff_status;
enum {
    HUFF_OK = 0,
    HUFF_ERROR_ARGUMENT = 1,    /* a NULL, an overlap, or an invalid option or set of options */
    HUFF_ERROR_STATE = 2,       /* the call is not allowed in the middle of a frame */
    HUFF_ERROR_TOO_SMALL = 3,   /* the output cannot hold the result */
    HUFF_ERROR_TRUNCATED = 4,   /* the input ends inside a frame, or holds none */
    HUFF_ERROR_CORRUPT = 5,     /* the input fails a check */
    HUFF_ERROR_NOT_HUFF = 6,    /* the input is in another format, such as gzip */
    HUFF_ERROR_UNSUPPORTED = 7, /* the input needs a later version of huff */
    HUFF_ERROR_LIMIT = 8,       /* the input is over a limit of the context */
    HUFF_ERROR_DICTIONARY = 9,  /* a dictionary is missing, wrong or damaged */
    HUFF_ERROR_MEMORY = 10,     /* there is no memory for a window */
    HUFF_ERROR_READ = 11,       /* a reader's callback has failed */
    HUFF_ERROR_INTERNAL = 12    /* a fault in the library */
};

/* What a status means. The string is static. Each handle has a fuller message of its own. */
const char *huff_status_string(huff_status status);

/* ---- Whole buffers ----
 *
 * These set *dst_size to the length of the result. With HUFF_ERROR_TOO_SMALL they set it to the
 * capacity that is needed, and with any other error to 0.
 */

/* A capacity that holds the frame for src_size bytes, under any options. */
size_t huff_compress_bound(size_t src_size);

/* Compresses src into one frame. The levels are 1 to 9, and 0 is the default, which is 2. */
huff_status huff_compress(void *dst, size_t dst_capacity, size_t *dst_size,
                          const void *src, size_t src_size, int level);

/* Decompresses one or more frames. */
huff_status huff_decompress(void *dst, size_t dst_capacity, size_t *dst_size,
                            const void *src, size_t src_size);

/* The length of the data in one or more frames, as their headers claim it. Untrusted input can claim
 * far more than memory holds, so limit the result before you allocate by it. */
huff_status huff_decompressed_size(uint64_t *size, const void *src, size_t src_size);

/* ---- Dictionaries ---- */

typedef struct huff_dict huff_dict;

/* Loads a file from `huff --train`, or any bytes that the inputs resemble. It copies them. */
huff_status huff_dict_create(huff_dict **dict, const void *bytes, size_t size);

/* Creates a dictionary of at most max_size bytes from `count` typical inputs. They lie one after
 * another in `samples`, and sample_sizes has their lengths. */
huff_status huff_dict_train(huff_dict **dict, size_t max_size,
                            const void *samples, const size_t *sample_sizes, size_t count);

/* The dictionary as a file would hold it. The bytes belong to dict, and last until it is freed. */
huff_status huff_dict_bytes(const huff_dict *dict, const void **bytes, size_t *size);

/* The number by which a frame names the dictionary. */
huff_status huff_dict_id(const huff_dict *dict, uint32_t *id);

/* A context keeps its own reference to a dictionary, so you may free yours at any time. */
void huff_dict_free(huff_dict *dict);

/* ---- Streaming buffers ----
 *
 * A call reads or writes from pos, which is at most size, and moves pos on. It does so before an
 * error too.
 */

typedef struct huff_in_buffer {
    const void *src;
    size_t size;
    size_t pos;
} huff_in_buffer;

typedef struct huff_out_buffer {
    void *dst;
    size_t size;
    size_t pos;
} huff_out_buffer;

/* ---- Compressing with a context, which keeps its options and its memory between frames ---- */

typedef struct huff_cctx huff_cctx;

enum {
    HUFF_C_LEVEL = 100,       /* 1 to 9. The default, 0, is level 2, or 6 for gzip, zlib and deflate. */
    HUFF_C_FORMAT = 101,      /* a HUFF_FORMAT_ value */
    HUFF_C_WINDOW = 102,      /* how far back a match may reach, in bytes. 0 is the default. */
    HUFF_C_BLOCK_SIZE = 103,  /* the bytes of data in a block. 0 is the default. */
    HUFF_C_INDEX = 104,       /* 1 adds an index, which makes a huff_reader fast. The default is 0. */
    HUFF_C_SHORT_FRAMES = 105 /* 1 gives a small input the least framing, as a dictionary does. */
};

/* This library reads the first two. Read the others with zlib. */
enum {
    HUFF_FORMAT_HUFF = 0,
    HUFF_FORMAT_V4 = 1,
    HUFF_FORMAT_GZIP = 2,
    HUFF_FORMAT_ZLIB = 3,
    HUFF_FORMAT_DEFLATE = 4
};

enum {
    HUFF_CONTINUE = 0, /* keep buffering */
    HUFF_FLUSH = 1,    /* make all input so far readable, and leave the frame open */
    HUFF_END = 2       /* end the frame */
};

huff_cctx *huff_cctx_create(void);
void huff_cctx_free(huff_cctx *cctx);

/* Sets a HUFF_C_ option, between frames. Options are checked together when a frame begins. */
huff_status huff_cctx_set(huff_cctx *cctx, int option, uint64_t value);

/* Sets the dictionary, between frames. NULL removes it. */
huff_status huff_cctx_set_dict(huff_cctx *cctx, const huff_dict *dict);

/* Drops the frame that has begun. The options and the dictionary stay. */
huff_status huff_cctx_reset(huff_cctx *cctx);

/* Why the latest call on cctx failed, or "". The string lasts until the next call that changes cctx. */
const char *huff_cctx_error(const huff_cctx *cctx);

/* As huff_compress, with the context's options. It leaves a streamed frame alone. */
huff_status huff_compress_cctx(huff_cctx *cctx, void *dst, size_t dst_capacity, size_t *dst_size,
                               const void *src, size_t src_size);

/* Compresses until the input is used up or the output is full, and then acts on `directive`.
 *
 * Call again, with the same directive and more room, until *remaining is 0. By then all the input has
 * been taken, and a flush or an end is complete. The next call after an end begins a new frame.
 * `remaining` may be NULL. */
huff_status huff_compress_stream(huff_cctx *cctx, huff_out_buffer *output, huff_in_buffer *input,
                                 int directive, size_t *remaining);

/* ---- Decompressing with a context ---- */

typedef struct huff_dctx huff_dctx;

enum {
    HUFF_D_MAX_OUTPUT = 200,     /* the most bytes of data. Set it for untrusted input. */
    HUFF_D_MAX_WINDOW = 201,     /* the largest window to accept. The default is 128 MiB. */
    HUFF_D_MAX_BLOCK_SIZE = 202, /* the largest block to accept. The default is 16 MiB. */
    HUFF_D_TRAILING_ZEROS = 203  /* 1 accepts zeros after the last frame. The default is 0. */
};

huff_dctx *huff_dctx_create(void);
void huff_dctx_free(huff_dctx *dctx);

/* Sets a HUFF_D_ option, between frames. */
huff_status huff_dctx_set(huff_dctx *dctx, int option, uint64_t value);

/* Adds a dictionary that frames may name, between frames. Call it again for each further one. */
huff_status huff_dctx_add_dict(huff_dctx *dctx, const huff_dict *dict);

/* Starts on a new stream, as it must after bad data. The options and the dictionaries stay. */
huff_status huff_dctx_reset(huff_dctx *dctx);

/* Why the latest call on dctx failed, or "". The string lasts until the next call that changes dctx. */
const char *huff_dctx_error(const huff_dctx *dctx);

/* As huff_decompress, with the context's options. It leaves a stream alone, and needs no reset. */
huff_status huff_decompress_dctx(huff_dctx *dctx, void *dst, size_t dst_capacity, size_t *dst_size,
                                 const void *src, size_t src_size);

/* Decompresses until the input is used up, the output is full or a frame ends. All the data before
 * output->pos has passed its checksum.
 *
 * Call again while input is left or the output comes back full. *remaining is 0 if a frame has ended
 * and all its data has been given. Another frame may follow. `remaining` may be NULL. */
huff_status huff_decompress_stream(huff_dctx *dctx, huff_out_buffer *output, huff_in_buffer *input,
                                   size_t *remaining);

/* Declares that the input has ended, and starts on a new stream if it was whole. Only this call can
 * tell that a stream was cut. It gives HUFF_ERROR_STATE while data is waiting for room. */
huff_status huff_decompress_end(huff_dctx *dctx);

/* ---- Reading at an offset ---- */

typedef struct huff_reader huff_reader;

/* Fills `buffer` with exactly `size` compressed bytes from `offset`, and returns 0. Any other result
 * gives HUFF_ERROR_READ. It must return normally: no exception, no longjmp, no call on the reader. */
typedef int (*huff_read_fn)(void *source, void *buffer, size_t size, uint64_t offset);

/* Creates a reader of the source_size compressed bytes that read(source, ...) gives. `source` may be
 * NULL. It stays yours, and must outlast the reader. The reader copies the options and the
 * dictionaries of dctx, which may be NULL too. */
huff_status huff_reader_create(huff_reader **reader, const huff_dctx *dctx,
                               huff_read_fn read, void *source, uint64_t source_size);
void huff_reader_free(huff_reader *reader);

/* The length of all the data. */
huff_status huff_reader_size(huff_reader *reader, uint64_t *size);

/* Reads the data from `offset` on. *dst_size is under dst_capacity only at the end, or with an error,
 * when it counts the good bytes before the fault. A reader stays usable after an error. */
huff_status huff_reader_read(huff_reader *reader, void *dst, size_t dst_capacity, size_t *dst_size,
                             uint64_t offset);

/* Why the latest call on reader failed, or "". The string lasts until the next call that reads. */
const char *huff_reader_error(const huff_reader *reader);

#ifdef __cplusplus
}
#endif

#endif /* HUFF_H */
