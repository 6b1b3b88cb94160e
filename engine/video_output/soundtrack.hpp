#pragma once

#include <memory>
#include <stop_token>
#include <string>

#include "engine/video_output/ffmpeg.hpp"

namespace hadal::detail {

// A file of sound that ffmpeg can decode. It is held open, so it may be moved or deleted during a long run.
struct Soundtrack {
  std::shared_ptr<const Descriptor> file;
  double seconds = 0;
  std::string fingerprint;  // Of its bytes.
};

// Decodes all of it. Throws InputError if it cannot serve, JobError if ffmpeg cannot be run, or Cancelled.
Soundtrack open_soundtrack(const std::string& path, const std::stop_token& stop);

// The times of a file's frames within the whole video, in seconds.
struct SoundSpan {
  double start;
  double end;
  double video_end;
};

// ffmpeg's flags that read the track as an input. It must inherit the file.
std::string sound_input_flags(const Soundtrack& track);
// And those that encode the input of this number for the container, cut to the span. A short track ends in silence.
std::string sound_output_flags(int input, const std::string& container, const SoundSpan& span);

// Throws JobError if ffmpeg cannot encode the track for the container.
void try_sound_encoder(const Soundtrack& track, const std::string& container, const std::stop_token& stop);

}  // namespace hadal::detail
