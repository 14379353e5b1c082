#pragma once

#include <gmock/gmock.h>

#include <sstream>

#include "hs71.hpp"

namespace tnlp_test {

inline auto is_near(const Numbers& expected, Number tolerance = 1e-5) {
  return testing::Pointwise(testing::DoubleNear(tolerance), expected);
}

class Tnlp : public testing::Test {
 protected:
  static constexpr Number optimum = 17.0140173;
  const Numbers solution = {1, 4.7429996, 3.8211500, 1.3794083}, multipliers = {-0.5522937, 0.1614686};

  Tnlp() {
    options->SetIntegerValue("print_level", 0);
    options->SetStringValue("sb", "yes");
  }

  Ipopt::ApplicationReturnStatus solve() {
    const Ipopt::ApplicationReturnStatus status = application->Initialize("");
    return status == Ipopt::Solve_Succeeded ? application->OptimizeTNLP(model) : status;
  }

  void expect_solution(Number tolerance = 1e-5) {
    EXPECT_EQ(model->status, Ipopt::SUCCESS);
    EXPECT_NEAR(model->objective, model->sign * optimum, tolerance);
    EXPECT_THAT(model->x, is_near(solution, tolerance));
    EXPECT_FALSE(model->has_moved_unannounced);
  }

  void log_to(std::ostream& stream, Ipopt::EJournalLevel level) {
    const Ipopt::SmartPtr<Ipopt::StreamJournal> journal = new Ipopt::StreamJournal("test", level);
    journal->SetOutputStream(&stream);
    ASSERT_TRUE(application->Jnlst()->AddJournal(GetRawPtr(journal)));
  }

  std::ostringstream log;
  Ipopt::SmartPtr<Ipopt::IpoptApplication> application = IpoptApplicationFactory();
  Ipopt::SmartPtr<Ipopt::OptionsList> options = application->Options();
  Ipopt::SmartPtr<Hs71> model = new Hs71;
};

}  // namespace tnlp_test
