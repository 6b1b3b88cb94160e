#include "engine/video/findings.hpp"

#include <sstream>

#include "engine/storage/records.hpp"

namespace hadal::detail {

std::string findings_bytes(const Findings& findings) {
  std::string bytes;
  RecordWriter writer(bytes);
  writer.values(findings.fit.knots);
  writer.values(findings.fit.distances);
  writer.value(findings.soundings.size());
  for (const Sounding& sounding : findings.soundings) write_sounding(sounding, writer);
  writer.finish();
  return bytes;
}

Findings findings_from_bytes(const std::string& bytes) {
  std::istringstream stream(bytes);
  RecordReader reader(stream);
  Findings findings{{}, {reader.values<std::vector<double>>(), reader.values<ColorFit>()}};
  for (auto count = reader.value<std::size_t>(); count > 0 && stream; --count)
    findings.soundings.push_back(read_sounding(reader));
  if (!reader.is_whole()) throw JobError("the survey arrived damaged");
  return findings;
}

Film make_film(Stage stage, const Findings& findings) {
  Survey survey(stage.script, findings.soundings);
  DivePainter painter(stage, findings.fit);
  return {std::move(stage), std::move(survey), std::move(painter)};
}

Surveyor::Surveyor(const Stage& stage, const Job& job)
    : stage_(stage),
      stations_(stations_of(stage.script)),
      sounded_(stations_.size()),
      soundings_(stations_.size()),
      values_(job) {}

std::vector<std::int64_t> Surveyor::missing() const {
  std::vector<std::int64_t> missing;
  for (std::size_t station = 0; station < sounded_.size(); ++station) {
    if (!sounded_[station]) missing.push_back(static_cast<std::int64_t>(station));
  }
  return missing;
}

void Surveyor::add(std::size_t station, const Sounding& sounding) {
  if (sounded_.at(station)) return;
  sounded_[station] = true;
  soundings_[station] = {sounding.limit, sounding.limit_settled, sounding.steps, {}, {}};
  values_.add(values_to_fit(stage_.scene, sounding), stations_[station].place);
}

Findings Surveyor::finish() { return {std::move(soundings_), fit_dive(stage_.scene.color, values_)}; }

}  // namespace hadal::detail
