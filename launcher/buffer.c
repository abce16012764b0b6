#include "launcher.h"

void reserve(struct buffer *buffer, size_t more) {
  if (buffer->length + more < buffer->capacity) return;
  buffer->capacity = 2 * (buffer->length + more) + 4096;
  buffer->bytes = realloc(buffer->bytes, buffer->capacity);
  if (buffer->bytes == NULL) exit(report(EXIT_INTERNAL, "There is not enough memory.", NULL));
  buffer->bytes[buffer->length] = '\0';
}

void append(struct buffer *buffer, const char *bytes, size_t length) {
  reserve(buffer, length);
  memcpy(buffer->bytes + buffer->length, bytes, length);
  buffer->length += length;
  buffer->bytes[buffer->length] = '\0';
}

void append_format(struct buffer *buffer, const char *format, ...) {
  va_list values;
  va_start(values, format);
  size_t length = (size_t)vsnprintf(NULL, 0, format, values);
  va_end(values);
  reserve(buffer, length);
  va_start(values, format);
  vsnprintf(buffer->bytes + buffer->length, length + 1, format, values);
  va_end(values);
  buffer->length += length;
}

// Bytes that are not UTF-8 pass through. The daemon reads them as U+FFFD, and leaves such a command to the client.
void append_json_string(struct buffer *buffer, const char *text, size_t length) {
  append(buffer, "\"", 1);
  for (size_t at = 0; at < length; at++) {
    unsigned char byte = (unsigned char)text[at];
    if (byte < ' ' || byte == '"' || byte == '\\') append_format(buffer, "\\u%04x", byte);
    else append(buffer, text + at, 1);
  }
  append(buffer, "\"", 1);
}

static int base64_value(char digit) {
  if (digit >= 'A' && digit <= 'Z') return digit - 'A';
  if (digit >= 'a' && digit <= 'z') return digit - 'a' + 26;
  if (digit >= '0' && digit <= '9') return digit - '0' + 52;
  return digit == '+' ? 62 : digit == '/' ? 63 : -1;
}

// Stops at the first character that is no digit: the padding, or the closing quote.
void append_base64_decoded(struct buffer *buffer, const char *text) {
  reserve(buffer, strlen(text));
  unsigned bits = 0, bit_count = 0;
  for (int value; (value = base64_value(*text)) >= 0; text++) {
    bits = (bits << 6 | (unsigned)value) & 0xffff;
    bit_count += 6;
    if (bit_count < 8) continue;
    bit_count -= 8;
    buffer->bytes[buffer->length++] = (char)(bits >> bit_count & 0xff);
  }
  buffer->bytes[buffer->length] = '\0';
}
