/* Tests of every function in huff.h. scripts/c.sh runs them under AddressSanitizer, so each buffer is
 * allocated with just the size that is passed. */
#include <huff.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)))
#define OK(call) CHECK((call) == HUFF_OK)
#define MIN(a, b) ((a) < (b) ? (a) : (b))

enum { LINE = 50, LINES = 50000, SIZE = LINE * LINES };

typedef struct {
    char *bytes;
    size_t size;
} buffer;

static char text[SIZE + 1];

static void fill_text(void) {
    uint32_t state = 1;
    for (int line = 0; line < LINES; line++) {
        state = state * 1664525 + 1013904223;
        sprintf(text + LINE * line, "{\"id\":%06d,\"user\":\"%08x\",\"path\":\"/api/v%u\"}\n\n", line,
                (unsigned)(state >> 12), (unsigned)(state >> 30));
    }
}

/* A frame of the first `size` bytes of the text. */
static buffer frame_of(huff_cctx *cctx, size_t size) {
    buffer frame = {malloc(huff_compress_bound(size)), 0};
    OK(huff_compress_cctx(cctx, frame.bytes, huff_compress_bound(size), &frame.size, text, size));
    frame.bytes = realloc(frame.bytes, frame.size);
    return frame;
}

/* Decodes `frame` whole and as a stream, which must agree. On success it is `size` bytes of the text. */
static huff_status decoded(huff_dctx *dctx, buffer frame, size_t size) {
    char *data = malloc(size + 1);
    size_t got;
    huff_in_buffer input = {frame.bytes, frame.size, 0};
    huff_out_buffer output = {data, size + 1, 0};
    huff_status streamed, status = huff_decompress_dctx(dctx, data, size, &got, frame.bytes, frame.size);
    CHECK(status ? got == 0 : got == size && !memcmp(data, text, size));
    OK(huff_dctx_reset(dctx));
    do streamed = huff_decompress_stream(dctx, &output, &input, NULL);
    while (!streamed && input.pos < input.size);
    if (!streamed) streamed = huff_decompress_end(dctx);
    CHECK(!streamed == !status && !memcmp(data, text, output.pos) && (status || output.pos == size));
    CHECK(!*huff_dctx_error(dctx) == !status);
    OK(huff_dctx_reset(dctx));
    free(data);
    return status;
}

static void every_level_round_trips_in_one_call(void) {
    const size_t sizes[] = {0, 1, 70000};
    for (int level = 0; level <= 9; level++) {
        for (int index = 0; index < 3; index++) {
            size_t size = sizes[index], capacity = huff_compress_bound(size), len, got;
            char *frame = malloc(capacity), *data = size ? malloc(size) : NULL;
            uint64_t claimed;
            OK(huff_compress(frame, capacity, &len, size ? text : NULL, size, level));
            OK(huff_decompressed_size(&claimed, frame, len));
            OK(huff_decompress(data, size, &got, frame, len));
            CHECK(claimed == size && got == size && (!size || !memcmp(data, text, size)));
            CHECK(size < 100 || len < size / (level == 1 ? 1 : 3));
            free(frame), free(data);
        }
    }
}

static void a_small_output_is_an_error_that_gives_the_size(huff_cctx *cctx, huff_dctx *dctx) {
    buffer frame = frame_of(cctx, 9000);
    char *small = malloc(frame.size - 1);
    size_t needed;
    CHECK(huff_compress(small, frame.size - 1, &needed, text, 9000, 0) == HUFF_ERROR_TOO_SMALL);
    CHECK(needed == frame.size);
    CHECK(huff_decompress_dctx(dctx, small, frame.size - 1, &needed, frame.bytes, frame.size) ==
          HUFF_ERROR_TOO_SMALL);
    CHECK(needed == 9000 && strstr(huff_dctx_error(dctx), "9000"));
    free(small), free(frame.bytes);
}

static void bad_arguments_are_errors(huff_cctx *cctx, huff_dctx *dctx) {
    char room[100] = {0};
    size_t size;
    huff_in_buffer input = {text, 10, 0}, beyond = {text, 10, 11};
    huff_out_buffer output = {room, sizeof room, 0};
    huff_dict *dict;
    huff_reader *reader;
    const huff_status statuses[] = {
        huff_compress(NULL, 100, &size, text, 10, 1),
        huff_compress(room, 100, NULL, text, 10, 1),
        huff_compress(room, 100, &size, NULL, 10, 1),
        huff_compress(room, 100, &size, room + 99, 1, 1),
        huff_compress(room, 100, &size, text, 10, 10),
        huff_compress(room, 100, &size, text, 10, -1),
        huff_decompress(room, SIZE_MAX, &size, NULL, 0),
        huff_decompressed_size(NULL, NULL, 1),
        huff_compress_cctx(NULL, room, 100, &size, text, 10),
        huff_compress_stream(cctx, NULL, &input, HUFF_END, NULL),
        huff_compress_stream(cctx, &output, &beyond, HUFF_END, NULL),
        huff_compress_stream(cctx, &output, &input, 3, NULL),
        huff_decompress_stream(dctx, &output, NULL, NULL),
        huff_decompress_end(NULL),
        huff_cctx_set(cctx, HUFF_D_MAX_OUTPUT, 1),
        huff_cctx_set(cctx, HUFF_C_FORMAT, 99),
        huff_dctx_set(dctx, HUFF_C_LEVEL, 1),
        huff_dctx_add_dict(dctx, NULL),
        huff_dict_create(NULL, text, 10),
        huff_dict_train(&dict, 4096, text, NULL, 0),
        huff_dict_id(NULL, NULL),
        huff_reader_create(&reader, NULL, NULL, NULL, 0),
        huff_reader_read(NULL, room, 100, &size, 0),
    };
    for (size_t index = 0; index < sizeof statuses / sizeof *statuses; index++)
        CHECK(statuses[index] == HUFF_ERROR_ARGUMENT);
    CHECK(!dict && !reader && strstr(huff_cctx_error(NULL), "NULL"));
    huff_cctx_free(NULL), huff_dctx_free(NULL), huff_dict_free(NULL), huff_reader_free(NULL);
    for (huff_status status = HUFF_OK; status <= HUFF_ERROR_INTERNAL; status++)
        CHECK(strcmp(huff_status_string(status), huff_status_string(-1)));

    OK(huff_cctx_set(cctx, HUFF_C_FORMAT, HUFF_FORMAT_GZIP));
    OK(huff_cctx_set(cctx, HUFF_C_INDEX, 1));
    CHECK(huff_compress_stream(cctx, &output, &input, HUFF_END, NULL) == HUFF_ERROR_ARGUMENT);
    CHECK(strstr(huff_cctx_error(cctx), "index") && strstr(huff_cctx_error(cctx), "gzip"));
    OK(huff_cctx_set(cctx, HUFF_C_INDEX, 0));
}

static void streams_give_the_bytes_of_one_call_through_any_buffers(huff_cctx *cctx, huff_dctx *dctx) {
    const size_t size = 600000, steps[] = {1, 777, 1000000};
    buffer frame = frame_of(cctx, size);
    for (int pair = 0; pair < 9; pair++) {
        size_t in_step = steps[pair / 3], out_step = steps[pair % 3], remaining, done = 0;
        huff_in_buffer input = {text, 0, 0};
        huff_out_buffer output = {malloc(out_step), out_step, 0};
        do {
            input.size = MIN(input.size + in_step, size), output.pos = 0;
            OK(huff_compress_stream(cctx, &output, &input,
                                    input.size == size ? HUFF_END : HUFF_CONTINUE, &remaining));
            CHECK(!memcmp(output.dst, frame.bytes + done, output.pos));
            done += output.pos;
        } while (input.size < size || remaining);
        CHECK(done == frame.size);

        input = (huff_in_buffer){frame.bytes, 0, 0}, done = 0;
        do {
            input.size = MIN(input.size + in_step, frame.size), output.pos = 0;
            OK(huff_decompress_stream(dctx, &output, &input, &remaining));
            CHECK(!memcmp(output.dst, text + done, output.pos));
            done += output.pos;
        } while (remaining);
        CHECK(done == size && input.pos == frame.size);
        free(output.dst);
    }
    OK(huff_decompress_end(dctx));
    free(frame.bytes);
}

static void a_flush_makes_all_readable_and_the_frame_stays_open(huff_cctx *cctx, huff_dctx *dctx) {
    char wire[200], line[LINE];
    for (int index = 0; index < 20; index++) {
        huff_in_buffer input = {text + index * LINE, LINE, 0};
        huff_out_buffer sent = {wire, sizeof wire, 0}, output = {line, LINE, 0};
        size_t remaining;
        OK(huff_compress_stream(cctx, &sent, &input, HUFF_FLUSH, &remaining));
        CHECK(remaining == 0);
        input = (huff_in_buffer){wire, sent.pos, 0};
        OK(huff_decompress_stream(dctx, &output, &input, &remaining));
        CHECK(remaining > 0 && output.pos == LINE && !memcmp(line, text + index * LINE, LINE));
    }
    CHECK(huff_cctx_set(cctx, HUFF_C_LEVEL, 3) == HUFF_ERROR_STATE);
    CHECK(huff_dctx_set(dctx, HUFF_D_MAX_OUTPUT, 3) == HUFF_ERROR_STATE);
    CHECK(huff_decompress_end(dctx) == HUFF_ERROR_TRUNCATED);
    OK(huff_cctx_reset(cctx));
    OK(huff_cctx_set(cctx, HUFF_C_LEVEL, 3));
}

static void bad_data_is_an_error_after_which_the_context_works(huff_cctx *cctx, huff_dctx *dctx) {
    buffer frame = frame_of(cctx, 5000);
    for (size_t at = 0; at < frame.size; at++) {
        CHECK(decoded(dctx, (buffer){frame.bytes, at}, 5000) == HUFF_ERROR_TRUNCATED);
        frame.bytes[at] ^= 4;
        CHECK(decoded(dctx, frame, 5000) != HUFF_OK);
        CHECK(at != frame.size / 2 || decoded(dctx, frame, 5000) == HUFF_ERROR_CORRUPT);
        frame.bytes[at] ^= 4;
    }
    CHECK(decoded(dctx, (buffer){text, 100}, 5000) == HUFF_ERROR_NOT_HUFF);
    OK(decoded(dctx, frame, 5000));
    free(frame.bytes);
}

static void each_limit_is_exact(huff_cctx *cctx, huff_dctx *dctx) {
    const int options[] = {HUFF_D_MAX_OUTPUT, HUFF_D_MAX_WINDOW, HUFF_D_MAX_BLOCK_SIZE};
    const uint64_t needs[] = {9000, 4096, 2048};
    buffer frame;
    OK(huff_cctx_set(cctx, HUFF_C_WINDOW, 4096));
    OK(huff_cctx_set(cctx, HUFF_C_BLOCK_SIZE, 2048));
    frame = frame_of(cctx, 9000);
    for (int index = 0; index < 3; index++) {
        OK(huff_dctx_set(dctx, options[index], needs[index] - 1));
        CHECK(decoded(dctx, frame, 9000) == HUFF_ERROR_LIMIT);
        OK(huff_dctx_set(dctx, options[index], needs[index]));
        OK(decoded(dctx, frame, 9000));
    }
    frame.bytes = realloc(frame.bytes, frame.size + 50);
    memset(frame.bytes + frame.size, 0, 50), frame.size += 50;
    CHECK(decoded(dctx, frame, 9000) == HUFF_ERROR_NOT_HUFF);
    OK(huff_dctx_set(dctx, HUFF_D_TRAILING_ZEROS, 1));
    OK(decoded(dctx, frame, 9000));
    free(frame.bytes);
}

static void zlib_reads_the_deflate_formats_and_huff_its_own(huff_cctx *cctx, huff_dctx *dctx) {
    const int formats[] = {HUFF_FORMAT_GZIP, HUFF_FORMAT_ZLIB, HUFF_FORMAT_DEFLATE};
    const int window_bits[] = {31, 15, -15};
    buffer frame;
    for (int index = 0; index < 3; index++) {
        z_stream stream;
        Bytef *data = malloc(90000);
        OK(huff_cctx_set(cctx, HUFF_C_FORMAT, formats[index]));
        frame = frame_of(cctx, 90000);
        memset(&stream, 0, sizeof stream);
        stream.next_in = (Bytef *)frame.bytes, stream.avail_in = frame.size;
        stream.next_out = data, stream.avail_out = 90000;
        CHECK(inflateInit2(&stream, window_bits[index]) == Z_OK);
        CHECK(inflate(&stream, Z_FINISH) == Z_STREAM_END && !memcmp(data, text, 90000));
        inflateEnd(&stream), free(data), free(frame.bytes);
    }
    OK(huff_cctx_set(cctx, HUFF_C_FORMAT, HUFF_FORMAT_V4));
    frame = frame_of(cctx, 90000);
    CHECK(frame.bytes[4] == 4);
    OK(decoded(dctx, frame, 90000));
    free(frame.bytes);
}

static void *round_trip_with(void *dict) {
    huff_cctx *cctx = huff_cctx_create();
    huff_dctx *dctx = huff_dctx_create();
    buffer frame;
    OK(huff_cctx_set_dict(cctx, dict));
    frame = frame_of(cctx, LINE);
    CHECK(frame.size < LINE && decoded(dctx, frame, LINE) == HUFF_ERROR_DICTIONARY);
    OK(huff_dctx_add_dict(dctx, dict));
    OK(decoded(dctx, frame, LINE));
    huff_cctx_free(cctx), huff_dctx_free(dctx), free(frame.bytes);
    return NULL;
}

static void threads_share_a_dictionary_that_contexts_outlive(huff_cctx *cctx, huff_dctx *dctx) {
    size_t sizes[500], size;
    huff_dict *trained, *loaded, *cut;
    const void *bytes;
    uint32_t ids[2];
    pthread_t threads[4];
    buffer frame;
    for (int index = 0; index < 500; index++) sizes[index] = LINE;
    OK(huff_dict_train(&trained, 4096, text, sizes, 500));
    OK(huff_dict_bytes(trained, &bytes, &size));
    OK(huff_dict_create(&loaded, bytes, size));
    CHECK(huff_dict_create(&cut, bytes, size - 1) == HUFF_ERROR_DICTIONARY);
    CHECK(!huff_dict_id(trained, ids) && !huff_dict_id(loaded, ids + 1) && ids[0] == ids[1]);
    for (int index = 0; index < 4; index++)
        CHECK(!pthread_create(threads + index, NULL, round_trip_with, loaded));
    for (int index = 0; index < 4; index++) pthread_join(threads[index], NULL);

    OK(huff_cctx_set_dict(cctx, trained));
    OK(huff_cctx_set(cctx, HUFF_C_SHORT_FRAMES, 0));
    OK(huff_dctx_add_dict(dctx, loaded));
    huff_dict_free(trained), huff_dict_free(loaded);
    frame = frame_of(cctx, 3000);
    CHECK(!memcmp(frame.bytes + 1, "HUF", 3));
    OK(decoded(dctx, frame, 3000));
    free(frame.bytes);
}

typedef struct {
    buffer frame;
    size_t fetched;
    int failure;
} storage;

static int fetch(void *source, void *into, size_t size, uint64_t offset) {
    storage *from = source;
    memcpy(into, from->frame.bytes + offset, size);
    from->fetched += size;
    return from->failure;
}

static void a_reader_fetches_little_and_survives_failures(huff_cctx *cctx, huff_dctx *dctx) {
    storage stored = {{NULL, 0}, 0, 0};
    huff_reader *reader;
    char data[3000];
    size_t got;
    uint64_t size;
    OK(huff_cctx_set(cctx, HUFF_C_INDEX, 1));
    stored.frame = frame_of(cctx, SIZE);
    OK(huff_reader_create(&reader, dctx, fetch, &stored, stored.frame.size));
    OK(huff_reader_size(reader, &size));
    OK(huff_reader_read(reader, data, sizeof data, &got, SIZE - 1000));
    CHECK(size == SIZE && got == 1000 && !memcmp(data, text + SIZE - 1000, got));
    CHECK(stored.fetched < stored.frame.size / 2);
    CHECK(!huff_reader_read(reader, data, sizeof data, &got, UINT64_MAX) && got == 0);

    stored.failure = 77;
    CHECK(huff_reader_read(reader, data, sizeof data, &got, 1500000) == HUFF_ERROR_READ);
    CHECK(strstr(huff_reader_error(reader), "77"));
    stored.failure = 0, stored.frame.bytes[1000] ^= 1;
    CHECK(huff_reader_read(reader, data, sizeof data, &got, 0) == HUFF_ERROR_CORRUPT);
    OK(huff_reader_read(reader, data, sizeof data, &got, (2 << 20) - 1000));
    CHECK(got == sizeof data && !memcmp(data, text + (2 << 20) - 1000, got));
    huff_reader_free(reader), free(stored.frame.bytes);
}

int main(void) {
    void (*const tests[])(huff_cctx *, huff_dctx *) = {
        a_small_output_is_an_error_that_gives_the_size,
        bad_arguments_are_errors,
        streams_give_the_bytes_of_one_call_through_any_buffers,
        a_flush_makes_all_readable_and_the_frame_stays_open,
        bad_data_is_an_error_after_which_the_context_works,
        each_limit_is_exact,
        threads_share_a_dictionary_that_contexts_outlive,
        a_reader_fetches_little_and_survives_failures,
        zlib_reads_the_deflate_formats_and_huff_its_own,
    };
    CHECK(!strcmp(huff_version(), HUFF_VERSION));
    fill_text();
    every_level_round_trips_in_one_call();
    for (size_t index = 0; index < sizeof tests / sizeof *tests; index++) {
        huff_cctx *cctx = huff_cctx_create();
        huff_dctx *dctx = huff_dctx_create();
        tests[index](cctx, dctx);
        huff_cctx_free(cctx), huff_dctx_free(dctx);
    }
    return 0;
}
