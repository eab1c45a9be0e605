#pragma once

namespace test {

int run_catch(int argc, char** argv);

}  // namespace test
