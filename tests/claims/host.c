#include <stdio.h>
#include <string.h>

#include "hinted.h"
#include "unruly.h"

static void show(lfml_status status, const lfml_error *error) {
    printf("%d %s\n", status, error->message);
}

int main(void) {
    const char *inputs[] = {"42", "7", "exit", "print", "input", "10"};
    lfml_error error;
    for (size_t index = 0; index < sizeof inputs / sizeof *inputs; index++) {
        show(unruly_accept(inputs[index], strlen(inputs[index]), &error), &error);
    }
    show(hinted_accept("42", 2, "42", 2, &error), &error);
    show(hinted_accept("42", 2, "41", 2, &error), &error);
}
