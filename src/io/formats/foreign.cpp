#include "io/formats/foreign.hpp"

#include <algorithm>

#include "base/fail.hpp"
#include "io/encoding.hpp"
#include "io/lines.hpp"
#include "io/numbers.hpp"

namespace farfield::io {
namespace {

using namespace std::string_view_literals;

constexpr const char* as_table = "save the table as CSV, .npy or HDF5";
constexpr const char* as_points = "convert it to PLY, or save its points as CSV";
constexpr const char* as_atoms = "convert it to XYZ or PQR";
constexpr const char* as_distances = "save the distances as PHYLIP or CSV";
constexpr const char* unpacked = "unpack it first; gzip is the only compression that is read";

/// How much of a file's start is looked at.
constexpr std::size_t signature_bytes = 4096;

std::string refusal_of(std::string_view name, std::string_view advice) {
  return text("it is ", name, ", which is not supported; ", advice);
}

struct BinaryFormat {
  const char* name;
  /// Its first bytes, if they are fixed.
  std::string_view magic;
  const char* extensions;
  const char* advice;
};

/// Of the formats that share their first bytes, the most general one comes first. The
/// extensions .xls, .xlsx and .npz are not here, since `format_of` refuses them for output too.
constexpr BinaryFormat binary_formats[] = {
    {"a ZIP archive, such as .xlsx or .npz", "PK\3\4", ".zip", as_table},
    {"an Excel workbook", "PK\3\4", ".xlsm .xlsb", as_table},
    {"an OpenDocument spreadsheet", "PK\3\4", ".ods", as_table},
    {"a PyTorch file", "PK\3\4", ".pt .pth", as_table},
    {"an Excel workbook (.xls) or another Office file", "\xD0\xCF\x11\xE0", "", as_table},
    {"a Parquet file", "PAR1", ".parquet .pq", as_table},
    {"an Arrow or Feather file", "ARROW1", ".arrow .feather", as_table},
    {"a classic NetCDF file", "CDF", ".nc .cdf", "convert it to NetCDF-4, which is HDF5"},
    {"a MATLAB file", "MATLAB ", ".mat", "save it with -v7.3, which is HDF5, or as CSV"},
    {"an HDF4 file", "\x0E\x03\x13\x01", ".hdf .h4", as_table},
    {"an R data file", "RDX", ".rdata .rda", as_table},
    {"an R data file", "X\n\0\0\0"sv, ".rds", as_table},
    {"a Python pickle", "", ".pkl .pickle", as_table},
    {"an SQLite database", "SQLite format 3", ".sqlite .gpkg", as_table},
    {"a Stata file", "<stata_dta>", ".dta", as_table},
    {"an SPSS file", "$FL2", ".sav", as_table},
    {"a SAS file", "", ".sas7bdat", as_table},
    {"a FITS file", "", ".fits .fit", as_table},
    {"a GRIB file", "GRIB", ".grib .grib2 .grb", as_table},
    {"a TIFF image", "II*\0"sv, ".tif .tiff", as_table},
    {"a TIFF image", "MM\0*"sv, "", as_table},
    {"a PNG image", "\x89PNG", ".png", as_table},
    {"a shapefile", "\0\0\x27\x0A"sv, ".shp", as_points},
    {"a LAS or LAZ point cloud", "LASF", ".las .laz", as_points},
    {"an E57 point cloud", "ASTM-E57", ".e57", as_points},
    {"a PCD point cloud", "# .PCD", ".pcd", as_points},
    {"an STL mesh", "", ".stl", as_points},
    {"an OFF mesh", "OFF BINARY", ".off", as_points},
    {"a glTF scene", "glTF", ".glb", as_points},
    {"a Gmsh mesh", "$MeshFormat", ".msh", as_points},
    {"a VTK file", "# vtk DataFile", ".vtk .vtu .vtp .vti .vts .vtr", as_points},
    {"a DCD, XTC or TRR trajectory", "", ".dcd .xtc .trr", as_atoms},
    {"a tar archive", "", ".tar .tgz", unpacked},
    {"a 7-Zip archive", "7z\xBC\xAF", ".7z", unpacked},
    {"compressed with bzip2", "BZh", ".bz2", unpacked},
    {"compressed with xz",
     "\xFD"
     "7zXZ",
     ".xz", unpacked},
    {"compressed with Zstandard", "\x28\xB5\x2F\xFD", ".zst", unpacked},
};

/// In any encoding that is read. Text has no control characters but for its spacing.
bool is_readable_text(std::string_view bytes) {
  try {
    const DecodedText decoded(bytes, "", {});
    return std::none_of(decoded.utf8().begin(), decoded.utf8().end(),
                        [](unsigned char c) { return c < '\t' || (c > '\r' && c < '\x1A'); });
  } catch (const Error&) {
    return false;
  }
}

/// What tells the text formats apart.
struct TextStart {
  TextStart(std::string_view whole, std::string_view its_extension)
      : head(whole.substr(0, signature_bytes)), extension(its_extension) {
    Lines lines(head);
    if (lines.next_filled()) first = words_of(lines.line());
    if (lines.next_filled()) second = words_of(lines.line());
    word = first.empty() ? "" : first[0];
    next_word = second.empty() ? "" : second[0];
  }

  bool has(std::string_view part) const { return head.find(part) != std::string_view::npos; }

  std::string_view head;
  std::string_view extension;
  /// The words of the first two lines that are no comments, and the first word of each.
  Cells first;
  Cells second;
  std::string_view word;
  std::string_view next_word;
};

/// Whether there are `count` words from `from` on, and all are whole numbers.
bool are_counts(const Cells& words, std::size_t from, std::size_t count) {
  return words.size() == from + count &&
         std::all_of(words.begin() + static_cast<std::ptrdiff_t>(from), words.end(), parse_count);
}

/// Formats that the reader of tables could take for one, and would then misread.
std::optional<std::string> refusal_by_signature(const TextStart& start) {
  if (is_among(start.word, "OFF COFF NOFF CNOFF STOFF") &&
      (are_counts(start.first, 1, 3) ||
       (start.first.size() == 1 && are_counts(start.second, 0, 3))))
    return refusal_of("an OFF mesh", as_points);
  if (lower_case(start.word) == "solid" && is_among(lower_case(start.next_word), "facet endsolid"))
    return refusal_of("an STL mesh", as_points);
  if (starts_with(start.head, "# vtk DataFile") || start.has("<VTKFile"))
    return refusal_of("a VTK file", as_points);
  if ((start.word == "VERSION" && start.next_word == "FIELDS") ||
      (start.word == "FIELDS" && start.next_word == "SIZE"))
    return refusal_of("a PCD point cloud", as_points);
  if (start.word == "$MeshFormat") return refusal_of("a Gmsh mesh", as_points);
  if (starts_with(start.head, "%%MatrixMarket"))
    return refusal_of("a Matrix Market file", as_table);
  return std::nullopt;
}

/// Formats that either fail as a table or are read correctly as one, as a PDB file of atoms alone
/// is.
std::optional<std::string> refusal_by_likeness(const TextStart& start) {
  const std::string_view word = start.word;
  const auto is_named = [&](const char* extensions) {
    return is_among(start.extension, extensions);
  };
  const bool has_title = !word.empty() && !is_number(word);
  const struct {
    bool holds;
    const char* name;
    const char* advice;
  } likenesses[] = {
      {is_among(word, "HEADER REMARK CRYST1 COMPND MODEL ATOM HETATM") &&
           (is_named(".pdb .ent") || start.has("\nATOM  ") || start.has("\nREMARK ")),
       "a PDB file", "convert it to XYZ or PQR; a PQR file needs the name .pqr"},
      {starts_with(word, "data_") &&
           (starts_with(start.next_word, "_") || start.next_word == "loop_"),
       "a CIF file", as_atoms},
      {start.has("@<TRIPOS>"), "a MOL2 file", as_atoms},
      {start.has(" V2000") || start.has(" V3000"), "a MOL or SDF file", as_atoms},
      {is_named(".gro") && has_title, "a GROMACS structure", as_atoms},
      {word == "ITEM:", "a LAMMPS dump", as_atoms},
      {word == "LAMMPS" && start.has(" atoms"), "a LAMMPS data file", as_atoms},
      {start.has("num_arms") && parse_count(word), "a ParaDiS data file of version 3 or older",
       "let ParaDiS write it again"},
      {is_named(".ctrl") && start.has("="), "a ParaDiS control file", "give its .data file"},
      {is_named(".ptx") && are_counts(start.first, 0, 1) && are_counts(start.second, 0, 1),
       "a PTX scan", as_points},
      {word == "version:" && start.next_word == "n_points:", "a file of landmarks", as_table},
      {starts_with(start.head, "~V"), "a LAS well log", as_table},
      {lower_case(word) == "ncols", "an Esri ASCII grid", as_table},
      {starts_with(start.head, "SIMPLE  ="), "a FITS file", as_table},
      {starts_with(start.head, "%PDF"), "a PDF document", as_table},
      {lower_case(word) == "@relation" || is_named(".arff"), "an ARFF file", as_table},
      {starts_with(lower_case(start.head), "#nexus"), "a NEXUS file", as_distances},
      {starts_with(lower_case(start.head), "#mega"), "a MEGA file", as_distances},
      {starts_with(word, ">") && start.second.size() == 1 && is_name(start.next_word),
       "a FASTA file of sequences", "compute their distances first"},
      {is_named(".phy .phylip") && are_counts(start.first, 0, 2) && start.second.size() > 1 &&
           is_name(start.second.back()),
       "a PHYLIP alignment of sequences", "compute their distances first"},
      {starts_with(word, "<?xml") || is_among(lower_case(word), "<!doctype <html>"),
       "an XML or HTML file", as_table},
      {starts_with(word, "{") || starts_with(word, "[{") ||
           (starts_with(word, "[") && is_named(".json .jsonl .geojson")),
       "a JSON file", as_table},
      {starts_with(start.head, "version https://git-lfs"), "a Git LFS pointer",
       "fetch its content with git lfs pull"},
  };
  for (const auto& likeness : likenesses) {
    if (likeness.holds) return refusal_of(likeness.name, likeness.advice);
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::string> binary_refusal(std::string_view bytes, const std::string& extension) {
  // A signature counts for more than an extension, and both together count most.
  const auto evidence = [&](const BinaryFormat& format) {
    return 2 * int{!format.magic.empty() && starts_with(bytes, format.magic)} +
           int{is_among(extension, format.extensions)};
  };
  const BinaryFormat& best = *std::max_element(
      std::begin(binary_formats), std::end(binary_formats),
      [&](const BinaryFormat& a, const BinaryFormat& b) { return evidence(a) < evidence(b); });
  if (evidence(best) == 0 || is_readable_text(bytes.substr(0, signature_bytes)))
    return std::nullopt;
  return refusal_of(best.name, best.advice);
}

std::optional<ForeignFormat> foreign_text_format(std::string_view text,
                                                 const std::string& extension) {
  const TextStart start(text, extension);
  if (const auto refusal = refusal_by_signature(start)) return ForeignFormat{*refusal};
  if (const auto refusal = refusal_by_likeness(start)) return ForeignFormat{*refusal, true};
  return std::nullopt;
}

}  // namespace farfield::io
