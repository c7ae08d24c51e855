/* Takes the place of getenv, which the library calls at the bottom of its recursion, and unwinds from there. */
#include <stdio.h>
#include <string.h>
#include <unwind.h>
#include "deep.h"

enum { DEPTH = 600000 };

int main(void);

static _Unwind_Reason_Code visit(struct _Unwind_Context *frame, void *count) {
    if (++*(long *)count > DEPTH && _Unwind_GetRegionStart(frame) == (_Unwind_Ptr)main) puts("reached main");
    return _URC_NO_REASON;
}

char *getenv(const char *name) {
    long count = 0;
    if (strcmp(name, "TRACE") == 0) _Unwind_Backtrace(visit, &count);
    return NULL;
}

int main(void) {
    return deep_nest(DEPTH, NULL, NULL) != LFML_OK;
}
