/* Compresses or decompresses standard input to standard output.
 *
 *   cc filter.c $(pkg-config --cflags --libs huff) -o filter
 *   ./filter 3 <file >file.huff
 *   ./filter -d [DICTIONARY...] <file.huff
 */
#include <huff.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static char source[1 << 17], result[1 << 20];

static int fail(const char *message) {
    fprintf(stderr, "filter: %s\n", message);
    return EXIT_FAILURE;
}

static int compress(huff_cctx *cctx, unsigned long level) {
    if (huff_cctx_set(cctx, HUFF_C_LEVEL, level)) return fail(huff_cctx_error(cctx));
    do {
        huff_in_buffer input = {source, fread(source, 1, sizeof source, stdin), 0};
        int directive = feof(stdin) ? HUFF_END : HUFF_CONTINUE;
        size_t remaining;
        if (ferror(stdin)) return fail("cannot read");
        do {
            huff_out_buffer output = {result, sizeof result, 0};
            if (huff_compress_stream(cctx, &output, &input, directive, &remaining))
                return fail(huff_cctx_error(cctx));
            fwrite(result, 1, output.pos, stdout);
        } while (remaining > 0);
    } while (!feof(stdin));
    return EXIT_SUCCESS;
}

static int add_dictionary(huff_dctx *dctx, const char *path) {
    FILE *file = fopen(path, "rb");
    size_t size = file ? fread(result, 1, sizeof result, file) : 0;
    int is_whole = file && feof(file);
    huff_dict *dict;
    huff_status status;
    if (file) fclose(file);
    if (!is_whole) return fail("cannot read a dictionary, or it is 1 MiB or more");
    status = huff_dict_create(&dict, result, size);
    if (!status) status = huff_dctx_add_dict(dctx, dict);
    huff_dict_free(dict);
    return status ? fail(huff_status_string(status)) : EXIT_SUCCESS;
}

static int decompress(huff_dctx *dctx, char **dictionaries) {
    /* Like `huff -d --long=2G`. For untrusted input, keep the default and set HUFF_D_MAX_OUTPUT. */
    if (huff_dctx_set(dctx, HUFF_D_MAX_WINDOW, UINT64_C(1) << 31)) return fail(huff_dctx_error(dctx));
    for (; *dictionaries; dictionaries++)
        if (add_dictionary(dctx, *dictionaries)) return EXIT_FAILURE;
    do {
        huff_in_buffer input = {source, fread(source, 1, sizeof source, stdin), 0};
        huff_out_buffer output = {result, sizeof result, 0};
        if (ferror(stdin)) return fail("cannot read");
        do {
            huff_status status;
            output.pos = 0;
            status = huff_decompress_stream(dctx, &output, &input, NULL);
            /* What comes before an error is good data. */
            fwrite(result, 1, output.pos, stdout);
            if (status) return fail(huff_dctx_error(dctx));
        } while (input.pos < input.size || output.pos == output.size);
    } while (!feof(stdin));
    return huff_decompress_end(dctx) ? fail(huff_dctx_error(dctx)) : EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    int outcome;
    if (argc < 2) return fail("give a level, or -d");
    if (strcmp(argv[1], "-d") == 0) {
        huff_dctx *dctx = huff_dctx_create();
        outcome = decompress(dctx, argv + 2);
        huff_dctx_free(dctx);
    } else {
        huff_cctx *cctx = huff_cctx_create();
        outcome = compress(cctx, strtoul(argv[1], NULL, 10));
        huff_cctx_free(cctx);
    }
    return fflush(stdout) || ferror(stdout) ? fail("cannot write") : outcome;
}
