/* What compiled blocks have to say. Link them with native.c, which needs only libc and libm. */
#ifndef NATIVE_H
#define NATIVE_H

#define NATIVE_TEXT_SIZE 1024

typedef struct {
    char error[NATIVE_TEXT_SIZE]; /* the latest `raise`, with its file and line */
    char said[NATIVE_TEXT_SIZE];  /* the lines of `print` and of notes, as far as they fit */
} NativeMessages;

/* Empty `messages`, and send there what blocks say on this thread. With NULL it is dropped. */
void native_listen(NativeMessages *messages);

/* A block's message: it begins, and grows piece by piece. */
void native_begin(int is_error);
void native_text(const char *text);
void native_number(const char *format, double value);

#endif
