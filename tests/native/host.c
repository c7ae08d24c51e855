/* Calls two copies of api.lfml, built as the libraries `api` and `other`, with limits of 8M. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api.h"
#include "other.h"

#define CHECK(condition)                                              \
    if (!(condition)) {                                               \
        fprintf(stderr, "line %d: %s\n", __LINE__, #condition);       \
        exit(1);                                                      \
    }

static int64_t count(void) {
    int64_t calls = 0;
    CHECK(api_count(&calls, NULL) == LFML_OK);
    return calls;
}

static void passes_values(void) {
    int64_t number;
    uint8_t character;
    bool truth;
    lfml_string text;
    CHECK(api_divide(-7, 2, &number, NULL) == LFML_OK && number == -4);
    CHECK(api_choose(false, "abc", 3, '?', "xyz", 3, 1, 0, 1, &character, NULL) == LFML_OK && character == 'z');
    CHECK(api_choose(true, "abc", 3, 200, "xyz", 3, 0, 0, -1, &character, NULL) == LFML_OK && character == 200);
    CHECK(api_isEmpty(NULL, 0, &truth, NULL) == LFML_OK && truth);
    CHECK(api_remember("a\0b", 3, NULL) == LFML_OK && api_remember("longer than a word", 18, NULL) == LFML_OK);
    CHECK(api_hoard(50000, NULL, NULL) == LFML_OK);
    CHECK(api_recall(", ", 2, &text, NULL) == LFML_OK);
    CHECK(text.size == 23 && memcmp(text.data, "a\0b, longer than a word", 24) == 0);
    free(text.data);
}

static void survives_errors(void) {
    lfml_error error;
    int64_t number = 5, before = count();
    CHECK(api_divide(1, 0, &number, &error) == LFML_EXCEPTION && number == 5);
    CHECK(strcmp(error.message, "uncaught exception Div") == 0);
    CHECK(api_refuse("no", 2, &error) == LFML_EXCEPTION && strstr(error.message, "Fail: no"));
    CHECK(api_divide(1, INT64_MAX, &number, &error) == LFML_BAD_ARGUMENT && strstr(error.message, "argument 2"));
    CHECK(api_remember(NULL, 1, NULL) == LFML_BAD_ARGUMENT);
    CHECK(count() == before + 1);

    CHECK(api_recurse(100000000, &number, &error) == LFML_OUT_OF_STACK && strstr(error.message, "LFML_STACK_LIMIT"));
    CHECK(count() == 1);
    CHECK(api_hoard(100000000, &number, &error) == LFML_OUT_OF_MEMORY && strstr(error.message, "LFML_HEAP_LIMIT"));
    CHECK(api_quit(3, &error) == LFML_STOPPED && strstr(error.message, "status 3"));
    CHECK(api_recurse(3, &number, &error) == LFML_OK && number == 2 && error.message[0] == 0);
}

static void *call_both(void *unused) {
    for (int round = 0; round < 500; round++) {
        int64_t size;
        CHECK(other_hoard(round, &size, NULL) == LFML_OK && size == round);
        count();
    }
    return unused;
}

static void serves_threads(void) {
    pthread_t threads[4];
    int64_t before = count(), others;
    for (int index = 0; index < 4; index++) pthread_create(&threads[index], NULL, call_both, NULL);
    for (int index = 0; index < 4; index++) pthread_join(threads[index], NULL);
    CHECK(count() == before + 2001);
    CHECK(other_count(&others, NULL) == LFML_OK && others == 1);
}

int main(void) {
    passes_values();
    survives_errors();
    serves_threads();
    CHECK(signal(SIGSEGV, SIG_DFL) == SIG_DFL);
    puts("ok");
    return 0;
}
