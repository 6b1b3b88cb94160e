#pragma once

#include <string>

namespace hadal::detail {

// Whether writing the output would replace the input. "-" is standard output and standard input.
bool overwrites(const std::string& output, const std::string& input);

// Throws InputError if it would. `what` is the input's name in the message: "the scene", say.
void check_spares(const std::string& output, const std::string& input, const char* what);

// Whether two outputs would land in one file, which need not exist yet.
bool collide(const std::string& a, const std::string& b);

// Refuses a name with another extension than .png. The message offers `choices`.
void check_picture_format(const std::string& path, const char* choices = ".png");

// To standard output. Throws JobError once that cannot be written.
void print(const std::string& text);

void warn(const std::string& message);

// Tells a person at a terminal where a result went, for when they did not name it themselves.
void announce(const std::string& path);

}  // namespace hadal::detail
